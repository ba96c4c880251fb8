//! A parse to data, with an explicit stack.

use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::tree::Event;
use crate::{Datum, Forms, NodeId, Number, Parse, Spans, SyntaxKind, atom, parse_number};

/// How far into a script its header may reach.
const MAX_HEADER_LENGTH: usize = 4_096;

/// The data that a parse spells, and where each is written.
pub fn read(parse: &Parse) -> (Forms, Spans) {
    let mut reader = Reader::default();
    // Most data take one event for themselves or their start, and two more for the spaces and parentheses.
    let expected = parse.events().len() / 3;
    reader.forms.data.reserve(expected);
    reader.spans.ranges.reserve(expected);
    reader.spans.parents.reserve(expected);
    let mut events = parse.events().iter().copied();
    while let Some(event) = events.next() {
        match event {
            Event::Start(SyntaxKind::DatumComment) => reader.skip_node(&mut events),
            Event::Start(SyntaxKind::Foreign | SyntaxKind::TooDeep) => {
                let start = reader.offset;
                reader.skip_node(&mut events);
                reader.add(Datum::Opaque, TextRange::new(start, reader.offset));
            }
            Event::Start(kind) => reader.start(kind),
            Event::Token(kind, length) => {
                let range = TextRange::at(reader.offset, length.into());
                reader.offset = range.end();
                if kind != SyntaxKind::Whitespace {
                    reader.token(kind, &parse.text()[range], range);
                }
            }
            Event::Finish => reader.finish(),
            Event::Broken => reader.mark_broken(),
        }
    }
    let Reader { mut forms, mut spans, items, .. } = reader;
    forms.top_level = items;
    forms.script_header = script_header(parse.text()).map(Into::into);
    forms.data.shrink_to_fit();
    spans.ranges.shrink_to_fit();
    spans.parents.shrink_to_fit();
    (forms, spans)
}

/// The lines that tell a shell how to run a script: the first, and those of a comment that hides more from Scheme.
pub fn script_header(text: &str) -> Option<&str> {
    let text = text.trim_start_matches('\u{feff}');
    let head = &text[..text.floor_char_boundary(MAX_HEADER_LENGTH)];
    let (first, rest) = head.split_at(head.find(['\n', '\r']).unwrap_or(head.len()));
    let closer = if rest.trim_start().starts_with("#|") { "|#" } else { "!#" };
    let is_script = first.strip_prefix("#!").is_some_and(|command| command.trim_start().starts_with('/'));
    is_script.then(|| rest.find(closer).map_or(first, |end| &head[..first.len() + end]))
}

/// A compound datum being read.
struct OpenDatum {
    kind: SyntaxKind,
    id: NodeId,
    /// Where its items start in [`Reader::items`].
    first_item: usize,
    /// Where its tail is in [`Reader::items`], once a dot was read.
    tail: Option<usize>,
    /// How many of the tree's open nodes add to this datum: a list after a dot, or a label, has no datum of its own.
    nodes: usize,
}

#[derive(Default)]
struct Reader<'a> {
    forms: Forms,
    spans: Spans,
    offset: TextSize,
    fold_case: bool,
    stack: Vec<OpenDatum>,
    /// The top-level forms, then the items so far of each frame.
    items: Vec<NodeId>,
    labels: FxHashMap<&'a str, NodeId>,
    /// For each open label, the id that its datum gets.
    open_labels: Vec<NodeId>,
    /// Whether each open node of the tree is a label.
    open_nodes: Vec<bool>,
}

impl<'a> Reader<'a> {
    fn next_id(&self) -> NodeId {
        NodeId(self.forms.data.len() as u32)
    }

    fn add(&mut self, datum: Datum, range: TextRange) -> NodeId {
        let id = self.next_id();
        self.forms.data.push(datum);
        self.spans.ranges.push(range);
        self.spans.parents.push(self.stack.last().map_or(id, |frame| frame.id));
        self.items.push(id);
        id
    }

    fn mark_broken(&mut self) {
        if let Some(form) = self.stack.first().map(|frame| frame.id)
            && self.forms.broken.last() != Some(&form)
        {
            self.forms.broken.push(form);
        }
    }

    fn skip_node(&mut self, events: &mut impl Iterator<Item = Event>) {
        let mut depth = 1;
        for event in events {
            match event {
                Event::Start(_) => depth += 1,
                Event::Token(_, length) => self.offset += TextSize::new(length),
                Event::Finish if depth == 1 => return,
                Event::Finish => depth -= 1,
                Event::Broken => self.mark_broken(),
            }
        }
    }

    fn start(&mut self, kind: SyntaxKind) {
        let is_labelled = self.open_nodes.last() == Some(&true);
        if self.open_nodes.is_empty() {
            self.labels.clear();
        }
        self.open_nodes.push(kind == SyntaxKind::Labelled);
        if kind == SyntaxKind::Labelled {
            return self.open_labels.push(self.next_id());
        }
        if let Some(frame) = self.stack.last_mut()
            && frame.tail == Some(self.items.len())
            && matches!(kind, SyntaxKind::List | SyntaxKind::Prefixed)
            && !is_labelled
        {
            frame.tail = None;
            frame.nodes += 1;
            return;
        }
        let id = self.add(Datum::Opaque, TextRange::empty(self.offset));
        self.stack.push(OpenDatum { kind, id, first_item: self.items.len(), tail: None, nodes: 1 });
    }

    fn finish(&mut self) {
        if self.open_nodes.pop() == Some(true) {
            if self.open_labels.pop() == Some(self.next_id()) {
                self.add(Datum::Opaque, TextRange::empty(self.offset));
            }
            return;
        }
        if let Some(frame) = self.stack.last_mut() {
            frame.nodes -= 1;
        }
        let Some(frame) = self.stack.pop_if(|frame| frame.nodes == 0) else { return };
        let items = &self.items[frame.first_item..];
        let index = frame.id.0 as usize;
        self.forms.data[index] = match (frame.kind, items) {
            (SyntaxKind::Vector, _) => Datum::Vector(items.into()),
            (SyntaxKind::Bytevector, _) => {
                let bytes = items.iter().map(|&item| match self.forms.get(item) {
                    Datum::Number(Number::Integer(value)) => u8::try_from(*value).ok(),
                    _ => None,
                });
                let bytevector = bytes.collect::<Option<_>>().map_or(Datum::Opaque, Datum::Bytevector);
                self.forget_after(frame.id);
                bytevector
            }
            (_, [init @ .., last]) if frame.tail == Some(self.items.len() - 1) => Datum::Dotted(init.into(), *last),
            _ => Datum::List(items.into()),
        };
        self.spans.ranges[index] = self.spans.ranges[index].cover_offset(self.offset);
        self.items.truncate(frame.first_item);
    }

    /// Drops the data inside a bytevector, which have no ids.
    fn forget_after(&mut self, last: NodeId) {
        let kept = last.0 as usize + 1;
        self.forms.data.truncate(kept);
        self.spans.ranges.truncate(kept);
        self.spans.parents.truncate(kept);
    }

    fn token(&mut self, kind: SyntaxKind, text: &'a str, range: TextRange) {
        let datum = match kind {
            SyntaxKind::Symbol => Some(Datum::Symbol(atom::symbol(text, self.fold_case))),
            SyntaxKind::Prefix => Some(Datum::Symbol(SmolStr::new_static(abbreviated(text)))),
            SyntaxKind::Keyword => Some(Datum::Keyword(atom::symbol(&text[2..], self.fold_case))),
            SyntaxKind::Directive => Some(Datum::Directive(text[2..].into())),
            SyntaxKind::Boolean => Some(Datum::Boolean(text[1..].starts_with(['t', 'T']))),
            SyntaxKind::Number => parse_number(text, 10).map(Datum::Number),
            SyntaxKind::Char => atom::character(text).map(Datum::Char),
            SyntaxKind::String => Some(Datum::String(atom::unescape(&text[1..text.len() - 1], drop).into())),
            SyntaxKind::LabelReference => self.labelled(text).map(Datum::Reference),
            SyntaxKind::Opaque => None,
            _ => return self.punctuation(kind, text),
        };
        self.add(datum.unwrap_or(Datum::Opaque), range);
    }

    fn labelled(&self, reference: &str) -> Option<NodeId> {
        let target = *self.labels.get(atom::label(reference)).filter(|_| !self.stack.is_empty())?;
        match self.forms.data.get(target.0 as usize)? {
            Datum::Reference(original) => Some(*original),
            _ => Some(target),
        }
    }

    fn punctuation(&mut self, kind: SyntaxKind, text: &'a str) {
        match kind {
            SyntaxKind::Dot => {
                if let Some(frame) = self.stack.last_mut() {
                    frame.tail = Some(self.items.len());
                }
            }
            SyntaxKind::Label => _ = self.labels.insert(atom::label(text), self.next_id()),
            SyntaxKind::Flag => {
                let flag = text[2..].to_ascii_lowercase();
                self.fold_case = flag == "fold-case" || self.fold_case && flag != "no-fold-case";
                if !self.forms.has_flag(&flag) {
                    self.forms.flags.push(flag.into());
                }
            }
            SyntaxKind::LangLine => _ = self.forms.lang.get_or_insert_with(|| text["#lang".len()..].trim().into()),
            _ => {}
        }
    }
}

fn abbreviated(prefix: &str) -> &'static str {
    match prefix {
        "`" => "quasiquote",
        "," => "unquote",
        ",@" => "unquote-splicing",
        "#'" => "syntax",
        "#`" => "quasisyntax",
        "#," => "unsyntax",
        "#,@" => "unsyntax-splicing",
        "#~" => "gexp",
        "#$" => "ungexp",
        "#$@" => "ungexp-splicing",
        "#+" => "ungexp-native",
        "#+@" => "ungexp-native-splicing",
        _ => "quote",
    }
}
