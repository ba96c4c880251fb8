//! A text with its parse and its data. After an edit inside one list, only that list is read again.

use std::ops::Range;
use std::sync::Arc;

use rowan::{TextRange, TextSize};

use crate::tree::Event;
use crate::{Datum, Forms, MAX_NESTING, NodeId, Parse, Spans, SyntaxError, SyntaxKind, TextEdit, parse, read};

/// These end a token that an earlier line may have started, or change how the later lines are read.
const FAR_REACHING: [&str; 5] = ["!#", "#}", "<#", "#!", "#lang"];

#[derive(Clone)]
pub struct Reading {
    pub parse: Parse,
    pub forms: Arc<Forms>,
    pub spans: Arc<Spans>,
}

impl Reading {
    pub fn of(text: &str) -> Self {
        let parse = parse(text);
        let (forms, spans) = read(&parse);
        Self { parse, forms: forms.into(), spans: spans.into() }
    }

    /// What [`Self::of`] gives for a text that is much like this one, or nothing if it must be read whole.
    pub fn edited(&self, text: &str) -> Option<Self> {
        let edit = TextEdit::between(self.parse.text(), text);
        let list = self.list_around(edit.range)?;
        let old = self.spans.range(list);
        let new = TextRange::new(old.start(), edit.moves(old.end()));
        let is_far_reaching = |code: &str| FAR_REACHING.iter().any(|mark| code.contains(mark));
        // An unclosed list or string decides how all the rest is read.
        let is_unsettling = |error: &SyntaxError| !error.foreign || error.range.intersect(old).is_some();
        if is_far_reaching(&self.parse.text()[old])
            || is_far_reaching(&text[new])
            || self.parse.errors().iter().any(is_unsettling)
            || self.forms.has_flag("fold-case")
        {
            return None;
        }
        let (part, (events, depth)) = (Self::of(&text[new]), self.events_of(old)?);
        let is_one_list = part.forms.top_level().len() == 1 && part.spans.range(NodeId(0)).len() == new.len();
        let is_separable = is_one_list
            && part.parse.errors().is_empty()
            && stands_alone(&self.parse.events()[events.clone()], depth)
            && stands_alone(part.parse.events(), depth);
        is_separable.then(|| Graft { whole: self, list, part: &part, edit: &edit }.reading(text, events))
    }

    /// The innermost that starts a line. No token's search for its end on an earlier line gets past its parenthesis.
    fn list_around(&self, edit: TextRange) -> Option<NodeId> {
        let text = self.parse.text();
        self.spans.path_at(edit.start()).into_iter().rev().find(|&id| {
            let range = self.spans.range(id);
            let before = text[..range.start().into()].trim_end_matches([' ', '\t']);
            let starts_line = before.strip_suffix(['\n', '\r']).map_or(before.is_empty(), |it| !it.ends_with('\\'));
            starts_line
                && text[range].starts_with(['(', '['])
                && range.start() < edit.start()
                && edit.end() < range.end()
        })
    }

    /// The events of the list with this range, and how many lists are around it, if nothing else is.
    fn events_of(&self, range: TextRange) -> Option<(Range<usize>, usize)> {
        let (text, mut offset, mut open, mut found) = (self.parse.text(), TextSize::new(0), Vec::new(), None);
        for (index, &event) in self.parse.events().iter().enumerate() {
            match event {
                Event::Start(kind) => {
                    if offset == range.start() && open.iter().all(|&outer| outer == SyntaxKind::List) {
                        found = Some((index..index, open.len()));
                    }
                    open.push(kind);
                }
                // It may have looked for a here-string's end on every later line.
                Event::Token(SyntaxKind::Opaque | SyntaxKind::ForeignOpen, _)
                    if ["#<", "#>"].iter().any(|start| text[offset.into()..].starts_with(start)) =>
                {
                    return None;
                }
                Event::Token(_, length) => offset += TextSize::new(length),
                Event::Finish => {
                    open.pop();
                    if let Some((events, depth)) = found.as_mut().filter(|(events, _)| events.start == events.end)
                        && open.len() == *depth
                    {
                        events.end = index + 1;
                    }
                }
                Event::Broken => {}
            }
        }
        found
    }
}

/// Whether a list means the same by itself as inside `depth` others.
fn stands_alone(events: &[Event], mut depth: usize) -> bool {
    events.iter().all(|event| {
        match event {
            Event::Start(SyntaxKind::Labelled) | Event::Broken => return false,
            Event::Start(_) => depth += 1,
            Event::Finish => depth -= 1,
            Event::Token(..) => {}
        }
        depth < MAX_NESTING
    })
}

/// Puts `part` in the place of `list`.
struct Graft<'g> {
    whole: &'g Reading,
    list: NodeId,
    part: &'g Reading,
    edit: &'g TextEdit,
}

impl Graft<'_> {
    fn reading(&self, text: &str, replaced: Range<usize>) -> Reading {
        let Self { whole, list, part, edit } = *self;
        let moved_range = |range: TextRange| TextRange::new(edit.moves(range.start()), edit.moves(range.end()));
        let old = whole.parse.events();
        let events = [&old[..replaced.start], part.parse.events(), &old[replaced.end..]].concat();
        let errors = whole.parse.errors().iter().map(|it| SyntaxError { range: moved_range(it.range), ..it.clone() });

        let (old_size, new_size) = (whole.forms.size_of(list), part.forms.len() as u32);
        let moved = |id: NodeId| if id > list { NodeId(id.0 - old_size + new_size) } else { id };
        let placed = |id: NodeId| NodeId(id.0 + list.0);
        let all_moved = |ids: &[NodeId]| ids.iter().copied().map(moved).collect();
        let ids = list.0 as usize..(list.0 + old_size) as usize;
        let forms = Forms {
            data: spliced(
                (&whole.forms.data, |datum| renumbered(datum, moved)),
                ids.clone(),
                (&part.forms.data, |datum| renumbered(datum, placed)),
            ),
            top_level: all_moved(&whole.forms.top_level),
            broken: all_moved(&whole.forms.broken),
            lang: whole.forms.lang.clone(),
            flags: whole.forms.flags.clone(),
            script_header: crate::script_header(text).map(Into::into),
        };
        let start = whole.spans.range(list).start();
        let mut spans = Spans {
            ranges: spliced(
                (&whole.spans.ranges, |&range| moved_range(range)),
                ids.clone(),
                (&part.spans.ranges, |&range| range + start),
            ),
            parents: spliced((&whole.spans.parents, |&id| moved(id)), ids, (&part.spans.parents, |&id| placed(id))),
        };
        spans.parents[list.0 as usize] = whole.spans.parents[list.0 as usize];
        Reading { parse: Parse::new(text, events, errors.collect()), forms: forms.into(), spans: spans.into() }
    }
}

fn spliced<T>(
    (whole, kept): (&[T], impl Fn(&T) -> T),
    replaced: Range<usize>,
    (part, added): (&[T], impl Fn(&T) -> T),
) -> Vec<T> {
    let mut all = Vec::with_capacity(whole.len() - replaced.len() + part.len());
    all.extend(whole[..replaced.start].iter().map(&kept));
    all.extend(part.iter().map(added));
    all.extend(whole[replaced.end..].iter().map(&kept));
    all
}

fn renumbered(datum: &Datum, renumber: impl Fn(NodeId) -> NodeId) -> Datum {
    let all = |items: &[NodeId]| items.iter().map(|&id| renumber(id)).collect();
    match datum {
        Datum::List(items) => Datum::List(all(items)),
        Datum::Vector(items) => Datum::Vector(all(items)),
        Datum::Dotted(items, tail) => Datum::Dotted(all(items), renumber(*tail)),
        Datum::Reference(id) => Datum::Reference(renumber(*id)),
        atom => atom.clone(),
    }
}
