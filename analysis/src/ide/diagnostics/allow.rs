//! `; schemeflow: allow CODE`, which silences a code for the form after it, or for the line that it ends.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use schemeflow_syntax::{Parse, SyntaxKind, SyntaxNode, TextRange, TextSize, line_end_of};

use super::Diagnostic;
use crate::ide::{FilePosition, TextEdit};
use crate::{Code, FileId, Snapshot};

const MARKER: &str = "schemeflow:";

/// For each code, where it is silenced: ranges in order, none inside another.
#[derive(Default)]
pub(in crate::ide) struct Allowances(FxHashMap<Code, Vec<TextRange>>);

impl Allowances {
    pub(in crate::ide) fn of(parse: &Parse) -> Self {
        let mut allowances = Self::default();
        // Most files have none, and so need no tree.
        if parse.text().contains(MARKER) {
            parse.syntax().descendants().for_each(|node| allowances.read_children(parse.text(), &node));
        }
        for ranges in allowances.0.values_mut() {
            ranges.sort_by_key(|range| (range.start(), Reverse(range.end())));
            ranges.dedup_by(|inner, outer| outer.contains_range(*inner));
        }
        allowances
    }

    fn read_children(&mut self, text: &str, node: &SyntaxNode) {
        let mut for_next_form = Vec::new();
        for child in node.children_with_tokens() {
            let range = child.text_range();
            if child.kind() == SyntaxKind::LineComment {
                let line = TextRange::new(line_start(text, range.start()), range.start());
                let codes = allowed_codes(&text[range]);
                if is_blank(&text[line]) { for_next_form.extend(codes) } else { self.add(codes, line) }
            } else if !child.kind().is_trivia() && child.kind() != SyntaxKind::DatumComment {
                self.add(for_next_form.drain(..), range);
            }
        }
    }

    fn add(&mut self, codes: impl Iterator<Item = Code>, range: TextRange) {
        codes.for_each(|code| self.0.entry(code).or_default().push(range));
    }

    pub(in crate::ide) fn cover(&self, diagnostic: &Diagnostic) -> bool {
        let (ranges, start) = (self.0.get(&diagnostic.code).map_or(&[][..], Vec::as_slice), diagnostic.range.start());
        ranges[..ranges.partition_point(|range| range.start() <= start)].last().is_some_and(|it| it.contains(start))
    }
}

fn allowed_codes(comment: &str) -> impl Iterator<Item = Code> {
    let list = comment.split_once(MARKER).and_then(|(_, rest)| rest.trim_start().strip_prefix("allow"));
    list.unwrap_or_default().split(|c: char| c == ',' || c.is_whitespace()).filter_map(Code::named)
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
