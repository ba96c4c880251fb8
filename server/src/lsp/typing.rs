//! Holds back new findings while a form is typed key by key, since half-written code is wrong as a matter of course.

use std::ops::Range;

use schemeflow_analysis::{Code, Diagnostic};
use schemeflow_syntax::{TextRange, TextSize};

#[derive(Debug, Default)]
pub(super) struct Typing {
    /// Counts edits, so that findings for an older text leave no trace here.
    edits: u64,
    /// Where the last key left the cursor. `None` once the user has paused.
    cursor: Option<usize>,
    /// Where the form that was last seen being typed starts.
    form: Option<usize>,
    /// The findings that the client shows, by where they now start.
    shown: Vec<(Code, usize)>,
    /// The client lacks some finding.
    pub(super) is_holding: bool,
}

/// A character, a pair of brackets or quotes, a new line with its indentation, or a deletion of as much.
fn is_key(removed: &str, inserted: &str) -> bool {
    let is_small = |text: &str| text.trim().chars().nth(1).is_none() || matches!(text, "()" | "[]" | "\"\"");
    is_small(removed) && is_small(inserted) && (removed.trim().is_empty() || inserted.is_empty() || removed == inserted)
}

impl Typing {
    /// A larger edit, such as a completion, goes on with typing and does not start it.
    pub(super) fn edit(&mut self, text: &str, removed: Range<usize>, inserted: &str) {
        let moved = |offset: usize| match offset {
            _ if offset < removed.start => offset,
            _ if offset < removed.end => removed.start,
            _ => offset - removed.len() + inserted.len(),
        };
        self.shown.iter_mut().for_each(|(_, start)| *start = moved(*start));
        self.form = self.form.map(moved);
        if self.cursor.is_some() || is_key(&text[removed.clone()], inserted) {
            self.cursor = Some(removed.start + inserted.len());
        }
        self.edits += 1;
    }

    /// Says whether the client must be told of findings that it lacks.
    pub(super) fn settle(&mut self) -> bool {
        (self.cursor, self.form) = (None, None);
        self.is_holding
    }

    pub(super) fn cursor(&self) -> Option<TextSize> {
        self.cursor.map(|cursor| TextSize::new(cursor as u32))
    }

    /// The findings to show, given the form at the cursor in the text after so many edits.
    pub(super) fn admit<'d>(
        &mut self,
        found: &'d [Diagnostic],
        form: Option<TextRange>,
        edits: u64,
    ) -> Vec<&'d Diagnostic> {
        if edits != self.edits {
            return Self { form: None, shown: self.shown.clone(), edits, ..*self }.admit(found, form, edits);
        }
        let form = form.filter(|_| self.cursor.is_some());
        let start = form.map(|form| usize::from(form.start()));
        let has_left = std::mem::replace(&mut self.form, start).is_some_and(|before| Some(before) != start);
        let key = |it: &Diagnostic| (it.code, usize::from(it.range.start()));
        self.shown.sort_unstable();
        // What is half typed also causes findings elsewhere, so those wait until the user leaves the form.
        let is_due = |it: &&Diagnostic| {
            form.is_none_or(|form| has_left && !form.contains_inclusive(it.range.start()))
                || self.shown.binary_search(&key(it)).is_ok()
        };
        let admitted: Vec<&Diagnostic> = found.iter().filter(is_due).collect();
        self.shown = admitted.iter().map(|it| key(it)).collect();
        self.is_holding = admitted.len() < found.len();
        admitted
    }
}
