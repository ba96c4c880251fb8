//! `; schemeflow: allow CODE`, which silences a code for the form after it, or for the line that it ends.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use schemeflow_syntax::{Parse, SyntaxKind, SyntaxNode, TextRange, TextSize, line_end_of};

use super::Diagnostic;
use crate::ide::{FilePosition, TextEdit};
use crate::{Code, FileId, Snapshot};

const MARKER: &str = "schemeflow:";

#[derive(Default)]
pub(super) struct Allowances<'p> {
    comments: Vec<Comment<'p>>,
}

struct Comment<'p> {
    range: TextRange,
    /// What follows `allow`.
    words: &'p str,
    /// Where the findings start that it silences.
    covers: TextRange,
}

impl<'p> Allowances<'p> {
    pub(super) fn of(parse: &'p Parse) -> Self {
        let mut allowances = Self::default();
        // Most files have none, and so need no tree.
        if parse.text().contains(MARKER) {
            parse.syntax().descendants().for_each(|node| allowances.read_children(parse.text(), &node));
        }
        allowances
    }

    fn read_children(&mut self, text: &'p str, node: &SyntaxNode) {
        let mut for_next_form = Vec::new();
        for child in node.children_with_tokens() {
            let range = child.text_range();
            if child.kind() == SyntaxKind::LineComment {
                let Some(words) = allowed_words(&text[range]) else { continue };
                let line = TextRange::new(line_start(text, range.start()), range.start());
                let stands_alone = is_blank(&text[line]);
                for_next_form.extend(stands_alone.then_some(self.comments.len()));
                self.comments.push(Comment {
                    range,
                    words,
                    covers: if stands_alone { TextRange::default() } else { line },
                });
            } else if !child.kind().is_trivia() && child.kind() != SyntaxKind::DatumComment {
                for_next_form.drain(..).for_each(|index| self.comments[index].covers = range);
            }
        }
    }

    /// Removes what the comments silence, and reports those that silence nothing. A code that `is_off` may be on elsewhere.
    pub(super) fn apply(&self, diagnostics: &mut Vec<Diagnostic>, is_off: impl Fn(Code) -> bool) {
        if self.comments.is_empty() {
            return;
        }
        let mut starts: Vec<_> = diagnostics.iter().map(|it| (it.code, it.range.start())).collect();
        starts.sort_unstable();
        let silences = |comment: &Comment, code: Code| {
            let first = starts.get(starts.partition_point(|&start| start < (code, comment.covers.start())));
            first.is_some_and(|&(own, start)| own == code && comment.covers.contains(start))
        };
        let is_idle = |comment: &&Comment| {
            !comment.codes().any(|code| code == Code::UnusedAllow || is_off(code) || silences(comment, code))
        };
        diagnostics.extend(self.comments.iter().filter(is_idle).map(Comment::unused));

        let mut silenced: FxHashMap<Code, Vec<TextRange>> = FxHashMap::default();
        for comment in &self.comments {
            comment.codes().for_each(|code| silenced.entry(code).or_default().push(comment.covers));
        }
        for ranges in silenced.values_mut() {
            ranges.sort_by_key(|range| (range.start(), Reverse(range.end())));
            ranges.dedup_by(|inner, outer| outer.contains_range(*inner));
        }
        diagnostics.retain(|diagnostic| {
            let (ranges, start) =
                (silenced.get(&diagnostic.code).map_or(&[][..], Vec::as_slice), diagnostic.range.start());
            !ranges[..ranges.partition_point(|range| range.start() <= start)]
                .last()
                .is_some_and(|it| it.contains(start))
        });
    }
}

impl Comment<'_> {
    fn names(&self) -> impl Iterator<Item = &str> {
        self.words.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty())
    }

    fn codes(&self) -> impl Iterator<Item = Code> {
        self.names().filter_map(Code::named)
    }

    fn unused(&self) -> Diagnostic {
        let reason = match (self.codes().next(), self.names().next()) {
            (Some(code), _) => format!("there is no `{}` where it applies", code.as_str()),
            (None, Some(word)) => format!("`{word}` is not the code of a finding"),
            (None, None) => "it names no code".to_owned(),
        };
        Diagnostic::new(Code::UnusedAllow, self.range, format!("this comment silences nothing: {reason}"))
    }
}

fn allowed_words(comment: &str) -> Option<&str> {
    let words = comment.split_once(MARKER)?.1.trim_start().strip_prefix("allow")?;
    (!words.starts_with(char::is_alphabetic)).then_some(words)
}

impl Snapshot {
    /// The comment that silences a diagnostic.
    pub(in crate::ide) fn allow_edit(&self, file: FileId, diagnostic: &Diagnostic) -> TextEdit {
        let (text, start) = (self.text(file), diagnostic.range.start());
        let comment = format!("; {MARKER} allow {}", diagnostic.code.as_str());
        let newline = line_end_of(text);
        let insert = |offset, text| TextEdit { range: TextRange::empty(offset), text };

        let line = TextRange::new(line_start(text, start), start);
        let indent = &text[line][..text[line].len() - text[line].trim_start().len()];
        let first_on_line = line.start() + TextSize::of(indent);
        let around = self.nodes_at(FilePosition { file, offset: start });
        if around.iter().any(|&node| self.range(node).range.start() == first_on_line) {
            return insert(first_on_line, format!(";{comment}{newline}{indent}"));
        }
        let after = &text[usize::from(start)..];
        let line_end = start + TextSize::of(after.split(['\r', '\n']).next().unwrap_or_default());
        let next = self.parse(file).syntax().token_at_offset(line_end).right_biased();
        if line_end == TextSize::of(text) || next.is_none_or(|token| token.kind() == SyntaxKind::Whitespace) {
            return insert(line_end, format!(" {comment}"));
        }
        // The line ends inside a string or a block comment.
        insert(start, format!("{newline}{indent};{comment}{newline}{indent}"))
    }
}

fn line_start(text: &str, offset: TextSize) -> TextSize {
    TextSize::new(text[..usize::from(offset)].rfind(['\r', '\n']).map_or(0, |end| end as u32 + 1))
}

fn is_blank(text: &str) -> bool {
    text.chars().all(|c| c.is_whitespace() || c == '\u{feff}')
}
