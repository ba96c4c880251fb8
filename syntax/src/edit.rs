//! Changes to a text.

use rowan::{TextRange, TextSize};

/// Replaces a range of one text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: TextRange,
    pub text: String,
}

impl TextEdit {
    pub fn insert(offset: TextSize, text: impl Into<String>) -> Self {
        Self { range: TextRange::empty(offset), text: text.into() }
    }

    pub(crate) fn delete(range: TextRange) -> Self {
        Self { range, text: String::new() }
    }

    /// The smallest edit that makes `new` of `old`. It parts no CRLF, which editors cannot address.
    pub fn between(old: &str, new: &str) -> Self {
        let can_cut = |text: &str, at: usize| {
            text.is_char_boundary(at) && !(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
        };
        let same = old.bytes().zip(new.bytes()).take_while(|(one, other)| one == other).count();
        let start = (0..=same).rev().find(|&at| can_cut(old, at) && can_cut(new, at)).unwrap_or(0);
        let same = old[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(|(one, other)| one == other);
        let kept =
            (0..=same.count()).rev().find(|kept| can_cut(old, old.len() - kept) && can_cut(new, new.len() - kept));
        let kept = kept.unwrap_or(0);
        Self { range: span(start, old.len() - kept), text: new[start..new.len() - kept].to_owned() }
    }

    /// Where an offset is after this edit. One at an insertion stays before it.
    pub fn moves(&self, offset: TextSize) -> TextSize {
        match offset {
            _ if offset <= self.range.start() => offset,
            _ => offset.max(self.range.end()) - self.range.len() + TextSize::of(&self.text),
        }
    }
}

/// The text after edits that are in order and do not overlap.
pub fn apply(text: &str, edits: &[TextEdit]) -> String {
    let (mut edited, mut done) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        edited.extend([&text[done..edit.range.start().into()], &edit.text]);
        done = edit.range.end().into();
    }
    edited + &text[done..]
}

/// The line end that a text uses.
pub fn line_end_of(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|end| &text[end..]) {
        Some(end) if end.starts_with("\r\n") => "\r\n",
        Some(end) if end.starts_with('\r') => "\r",
        _ => "\n",
    }
}

pub(crate) fn span(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}
