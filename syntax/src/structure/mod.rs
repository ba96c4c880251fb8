//! Moving and editing by form. An edit keeps the parentheses balanced, and every comment that it does not kill.

mod edits;
mod forms;

use rowan::{TextRange, TextSize};

use self::edits::Change;
use self::forms::Siblings;
use crate::indent::indent_lines;
use crate::lexer::tokens;
use crate::unclear::Unclear;
use crate::{Headers, Parse, SyntaxKind, TextEdit, apply, parse, reindent_line};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Forward,
    Backward,
    /// Into the next list.
    Down,
    /// To the start of the list around the cursor.
    Up,
    SelectForm,
    SelectTopLevel,
    SlurpForward,
    SlurpBackward,
    BarfForward,
    BarfBackward,
    Raise,
    Splice,
    Wrap,
    KillForward,
    KillBackward,
    Reindent,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Restructured {
    pub edit: Option<TextEdit>,
    /// In the text after the edit.
    pub selection: TextRange,
}

/// `None` if the operation has nothing to work on there, or would not leave the text well formed.
pub fn restructure(
    parse: &Parse,
    selection: TextRange,
    operation: Operation,
    headers: &Headers,
) -> Option<Restructured> {
    let selection = selection.intersect(TextRange::up_to(TextSize::of(parse.text())))?;
    let (level, at) = (Siblings::around(parse, selection.start()), selection.start());
    let selecting = |selection| Restructured { edit: None, selection };
    let cursor = |offset| selecting(TextRange::empty(offset));
    let change = match operation {
        Operation::Forward => return level.next(at).or_else(|| level.whole()).map(|form| cursor(form.end())),
        Operation::Backward => return level.previous(at).or_else(|| level.whole()).map(|form| cursor(form.start())),
        Operation::Down => return level.next_inside(at).map(cursor),
        Operation::Up => return level.whole().map(|form| cursor(form.start())),
        Operation::SelectForm => return level.nearest(parse.text(), at).or_else(|| level.whole()).map(selecting),
        Operation::SelectTopLevel => {
            let top = Siblings::top(parse);
            return top.nearest(parse.text(), at).or_else(|| top.previous(at)).map(selecting);
        }
        Operation::Reindent => return Some(reindented(parse, selection, &level, headers)),
        Operation::SlurpForward => level.outward().find_map(|level| level.slurp_forward(at)),
        Operation::SlurpBackward => level.outward().find_map(|level| level.slurp_backward(at)),
        Operation::BarfForward => level.barf_forward(at),
        Operation::BarfBackward => level.barf_backward(at),
        // The forms that these would drop are not the ones that the user sees at the cursor.
        Operation::Raise | Operation::KillForward | Operation::KillBackward if level.hides(at) => None,
        Operation::Raise => level.raise(parse.text(), at),
        Operation::Splice => level.splice(at),
        Operation::Wrap => level.wrap(selection),
        Operation::KillForward => level.next(at).map(Change::kill),
        Operation::KillBackward => level.previous(at).map(Change::kill),
    };
    carry_out(parse, change.filter(|_| !Unclear::of(parse).holds(at.into()))?, headers)
}

fn carry_out(before: &Parse, change: Change, headers: &Headers) -> Option<Restructured> {
    let edits = change.spaced_edits(before.text());
    let after = parse(&apply(before.text(), &edits));
    let is_kept = |range: TextRange| !change.dropped.iter().any(|dropped| dropped.contains_range(range));
    if after.errors().len() > before.errors().len() || content(before, is_kept) != content(&after, |_| true) {
        return None;
    }
    let edited = edits.iter().map(|edit| edit.range).chain(change.shifted).reduce(TextRange::cover)?;
    let lines = TextRange::new(edited.start(), edited.end() + TextSize::of(after.text()) - TextSize::of(before.text()));
    let indents = indent_lines(&after, lines, &Unclear::of(&after), false, headers);
    let cursor = indented(moved(change.cursor, &edits) + change.past_insertion, &indents);
    let edit = TextEdit::between(before.text(), &apply(after.text(), &indents));
    Some(Restructured { edit: Some(edit), selection: TextRange::empty(cursor) })
}

/// The atoms and comments in the ranges that are kept, in no particular order.
fn content(parse: &Parse, is_kept: impl Fn(TextRange) -> bool) -> Vec<&str> {
    let is_content = |kind: SyntaxKind| {
        !kind.is_open()
            && !matches!(kind, SyntaxKind::Whitespace | SyntaxKind::Close | SyntaxKind::Prefix | SyntaxKind::Label)
    };
    let tokens = tokens(parse.text()).into_iter().filter(|token| is_content(token.kind));
    let ranges = tokens.map(|token| TextRange::new(token.start.into(), token.end.into()));
    let mut texts: Vec<&str> = ranges.filter(|&range| is_kept(range)).map(|range| &parse.text()[range]).collect();
    texts.sort_unstable();
    texts
}

fn moved(offset: TextSize, edits: &[TextEdit]) -> TextSize {
    edits.iter().rfold(offset, |offset, edit| edit.moves(offset))
}

/// An offset in a line's indentation goes to the end of it.
fn indented(offset: TextSize, indents: &[TextEdit]) -> TextSize {
    let own = indents.iter().find(|indent| indent.range.contains_inclusive(offset));
    own.map_or(moved(offset, indents), |own| moved(own.range.start(), indents) + TextSize::of(&own.text))
}

/// The selected lines, or those of the list around the cursor, or of the top-level form that it touches.
/// A cursor in the indentation goes to its end.
fn reindented(before: &Parse, selection: TextRange, level: &Siblings, headers: &Headers) -> Restructured {
    let touched = || level.forms().find(|form| form.contains_inclusive(selection.start()));
    let lines = if selection.is_empty() { level.whole().or_else(touched).unwrap_or(selection) } else { selection };
    let indents = indent_lines(before, lines, &Unclear::of(before), false, headers);
    let mut text = apply(before.text(), &indents);
    let mut selection = TextRange::new(moved(selection.start(), &indents), moved(selection.end(), &indents));
    if selection.is_empty() {
        let own = Vec::from_iter(reindent_line(&parse(&text), selection.start(), headers));
        text = apply(&text, &own);
        let cursor = moved(selection.start(), &own);
        let (line, rest) = text.split_at(cursor.into());
        let line = line.trim_end_matches([' ', '\t']);
        let is_in_margin = line.is_empty() || line.ends_with(['\r', '\n']);
        let blanks = if is_in_margin { rest.len() - rest.trim_start_matches([' ', '\t']).len() } else { 0 };
        selection = TextRange::empty(cursor + TextSize::new(blanks as u32));
    }
    Restructured { edit: (text != before.text()).then(|| TextEdit::between(before.text(), &text)), selection }
}
