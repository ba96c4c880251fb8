//! The structural edits, as parentheses that move and forms that go.

use rowan::{TextRange, TextSize};

use super::forms::{Siblings, is_form};
use crate::edit::line_end_of;
use crate::{SyntaxKind, TextEdit};

#[derive(Default)]
pub(super) struct Change {
    edits: Vec<TextEdit>,
    /// The code that is meant to go.
    pub(super) dropped: Vec<TextRange>,
    /// In the old text, and how far past what is inserted there.
    pub(super) cursor: TextSize,
    pub(super) past_insertion: TextSize,
    /// The list whose later lines follow a start that moved, in the old text.
    pub(super) shifted: Option<TextRange>,
}

impl Change {
    fn new(cursor: TextSize, edits: impl IntoIterator<Item = TextEdit>) -> Self {
        Self { edits: edits.into_iter().collect(), cursor, ..Self::default() }
    }

    pub(super) fn kill(form: TextRange) -> Self {
        Self { dropped: vec![form], ..Self::new(form.start(), [TextEdit::delete(form)]) }
    }

    /// In order, with a space wherever two forms would meet.
    pub(super) fn spaced_edits(&self, text: &str) -> Vec<TextEdit> {
        let mut edits = self.edits.clone();
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        edits.dedup_by(|later, earlier| {
            let touches = earlier.range.end() == later.range.start();
            if touches {
                earlier.range = earlier.range.cover(later.range);
                earlier.text += &later.text;
            }
            touches
        });
        let meet = |left: &str, right: &str| {
            let ends_form = left.ends_with(|c: char| !c.is_whitespace() && !"(['`,@=".contains(c));
            ends_form && right.starts_with(|c: char| !c.is_whitespace() && !")]".contains(c))
        };
        for edit in &mut edits {
            let (before, after) = (&text[..edit.range.start().into()], &text[edit.range.end().into()..]);
            if meet(&edit.text, after) {
                edit.text.push(' ');
            }
            if meet(before, if edit.text.is_empty() { after } else { &edit.text }) {
                edit.text.insert(0, ' ');
            }
        }
        edits
    }
}

impl Siblings {
    fn text(&self, range: TextRange) -> String {
        let root = self.0.ancestors().last().unwrap_or_else(|| self.0.clone());
        root.text().slice(range).to_string()
    }

    fn opening_text(&self) -> String {
        self.opening().into_iter().map(|range| self.text(range)).collect()
    }

    /// Takes away the gap between two offsets, if it is only blanks and `is_wanted`.
    fn close_gap(&self, start: TextSize, end: TextSize, is_wanted: bool) -> Option<TextEdit> {
        let gap = TextRange::new(start, end);
        (is_wanted && self.text(gap).trim().is_empty()).then(|| TextEdit::delete(gap))
    }

    pub(super) fn slurp_forward(&self, at: TextSize) -> Option<Change> {
        let closer = self.closer()?;
        let taken = self.outer()?.next(closer.end())?;
        let gap = self.close_gap(closer.end(), taken.start(), self.opener()?.end() == closer.start());
        let moved = [TextEdit::delete(closer), TextEdit::insert(taken.end(), self.text(closer))];
        Some(Change::new(at, moved.into_iter().chain(gap)))
    }

    pub(super) fn slurp_backward(&self, at: TextSize) -> Option<Change> {
        let (whole, closer) = (self.whole()?, self.closer()?);
        let taken = self.outer()?.previous(whole.start())?;
        let gap = self.close_gap(taken.end(), whole.start(), self.opener()?.end() == closer.start());
        let edits = self.opening().into_iter().map(TextEdit::delete).chain(gap);
        let edits = edits.chain([TextEdit::insert(taken.start(), self.opening_text())]);
        Some(Change { shifted: self.whole(), ..Change::new(at, edits) })
    }

    pub(super) fn barf_forward(&self, at: TextSize) -> Option<Change> {
        let (closer, last) = (self.closer()?, self.forms().last()?);
        let end = self.previous(last.start()).or(self.opener())?.end();
        Some(Change::new(at.min(end), [TextEdit::insert(end, self.text(closer)), TextEdit::delete(closer)]))
    }

    pub(super) fn barf_backward(&self, at: TextSize) -> Option<Change> {
        let (closer, first) = (self.closer()?, self.forms().next()?);
        let (start, opening) = (self.next(first.end()).unwrap_or(closer).start(), self.opening_text());
        let gap = u32::from(start == first.end());
        let past_insertion = if at <= start { TextSize::of(&opening) + TextSize::new(gap) } else { TextSize::new(0) };
        let edits = self.opening().into_iter().map(TextEdit::delete).chain([TextEdit::insert(start, opening)]);
        Some(Change { past_insertion, shifted: self.whole(), ..Change::new(at.max(start), edits) })
    }

    pub(super) fn splice(&self, at: TextSize) -> Option<Change> {
        Some(Change::new(at, self.opening().into_iter().chain([self.closer()?]).map(TextEdit::delete)))
    }

    /// The comments of the code that goes are put before the form that stays.
    pub(super) fn raise(&self, text: &str, at: TextSize) -> Option<Change> {
        let (list, form) =
            (self.0.text_range().cover(self.closer()?), self.nearest(text, at).or_else(|| self.next(at))?);
        let (mut comments, mut dropped, mut done) = (String::new(), Vec::new(), list.start());
        for element in self.0.descendants_with_tokens().skip(1) {
            let (range, kind) = (element.text_range(), element.kind());
            if range.start() < done || form.contains_range(range) || kind == SyntaxKind::Whitespace {
                continue;
            }
            if kind.is_trivia() || kind == SyntaxKind::DatumComment {
                comments.extend([&text[range], if kind == SyntaxKind::LineComment { line_end_of(text) } else { " " }]);
                done = range.end();
            } else if element.as_token().is_some() && (is_form(&element) || kind == SyntaxKind::Dot) {
                dropped.push(range);
            }
        }
        let edits = [
            TextEdit { range: TextRange::new(list.start(), form.start()), text: comments },
            TextEdit::delete(TextRange::new(form.end(), list.end())),
        ];
        Some(Change { dropped, ..Change::new(form.start(), edits) })
    }

    /// The forms that the selection touches, or the one at the cursor.
    pub(super) fn wrap(&self, selection: TextRange) -> Option<Change> {
        let at = selection.start();
        let first = match self.next(at) {
            Some(next) if !selection.is_empty() || next.start() <= at => next,
            next => self.previous(at).filter(|previous| previous.end() == at).or(next)?,
        };
        let last = self.previous(selection.end()).filter(|last| last.start() >= first.start()).unwrap_or(first);
        let edits = [TextEdit::insert(first.start(), "("), TextEdit::insert(last.end(), ")")];
        let is_spaced = self.previous(first.start()).is_some_and(|before| before.end() == first.start());
        Some(Change { past_insertion: (1 + u32::from(is_spaced)).into(), ..Change::new(first.start(), edits) })
    }
}
