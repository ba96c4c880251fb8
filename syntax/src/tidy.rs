//! Formatting: indentation, and the blanks at the ends of lines and of the text.

use rowan::{TextRange, TextSize};

use crate::edit::{line_end_of, span};
use crate::indent::indent_lines;
use crate::lexer::tokens;
use crate::unclear::Unclear;
use crate::{Headers, Parse, SyntaxKind, TextEdit};

/// What formatting does besides indenting.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tidiness {
    pub trims_lines: bool,
    pub adds_final_newline: bool,
    pub trims_final_newlines: bool,
}

impl Tidiness {
    pub const FULL: Self = Self { trims_lines: true, adds_final_newline: true, trims_final_newlines: true };
}

/// The edits, in order, that format the lines `range` touches. A line that starts where the range ends is not one.
pub fn format(parse: &Parse, range: TextRange, tidiness: Tidiness, headers: &Headers) -> Vec<TextEdit> {
    let (text, unclear) = (parse.text(), Unclear::of(parse));
    let mut edits = indent_lines(parse, range, &unclear, false, headers);
    if tidiness.trims_lines {
        let is_wanted =
            |blanks: &TextRange| range.intersect(*blanks).is_some() && !unclear.holds(blanks.start().into());
        edits.extend(trailing_blanks(text).into_iter().filter(is_wanted).map(TextEdit::delete));
    }
    if range.end() >= TextSize::of(text) && !unclear.holds(text.len()) {
        let ending = ending(text, tidiness);
        edits.retain(|edit| ending.as_ref().is_none_or(|it| edit.range.end() <= it.range.start()));
        edits.extend(ending);
    }
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    edits
}

/// The blanks that end a line of code or of a comment. Those of a blank line are its indentation.
fn trailing_blanks(text: &str) -> Vec<TextRange> {
    let mut found = Vec::new();
    for token in tokens(text) {
        let (start, end) = (token.start as usize, token.end as usize);
        let own = &text[start..end];
        let last_line_end = (end == text.len() || token.kind == SyntaxKind::LineComment).then_some(own.len());
        let line_ends = own.match_indices(['\r', '\n']).map(|(at, _)| at).chain(last_line_end);
        let count = match token.kind {
            SyntaxKind::Whitespace => usize::from(start > 0),
            SyntaxKind::LineComment => 1,
            SyntaxKind::BlockComment if own.starts_with("#|") => usize::MAX,
            _ => 0,
        };
        let blanks =
            |line_end: usize| span(start + own[..line_end].trim_end_matches([' ', '\t']).len(), start + line_end);
        found.extend(line_ends.take(count).map(blanks).filter(|blanks| !blanks.is_empty()));
    }
    found
}

/// The edit to what follows the last token.
fn ending(text: &str, tidiness: Tidiness) -> Option<TextEdit> {
    let last = tokens(text).into_iter().rfind(|token| token.kind != SyntaxKind::Whitespace || token.flaw.is_some())?;
    let after = &text[last.end as usize..];
    match after.find(['\r', '\n']) {
        None => tidiness.adds_final_newline.then(|| TextEdit::insert(TextSize::of(text), line_end_of(text))),
        Some(first) => {
            let surplus = span(last.end as usize + first + line_end_of(after).len(), text.len());
            (tidiness.trims_final_newlines && !surplus.is_empty()).then(|| TextEdit::delete(surplus))
        }
    }
}
