//! `; schemeflow: allow CODE`, which silences a code for the form after it, or for the line that it ends.

use schemeflow_syntax::{SyntaxKind, SyntaxToken, TextRange, TextSize};

use super::diagnostics::Diagnostic;
use super::{FilePosition, TextEdit};
use crate::database::{Db, File, source};
use crate::{Code, FileId, Snapshot};

const MARKER: &str = "schemeflow:";

pub(super) struct Allowance {
    codes: Vec<Code>,
    range: TextRange,
}

impl Allowance {
    pub(super) fn covers(&self, diagnostic: &Diagnostic) -> bool {
        self.range.contains(diagnostic.range.start()) && self.codes.contains(&diagnostic.code)
    }
}

pub(super) fn allowances(db: &dyn Db, file: File) -> Vec<Allowance> {
    let parse = source::parse(db, file);
    // Most files have none, and so need no tree.
    if !parse.text().contains(MARKER) {
        return Vec::new();
    }
    let tokens = parse.syntax().descendants_with_tokens().filter_map(|element| element.into_token());
    tokens
        .filter(|token| token.kind() == SyntaxKind::LineComment)
        .filter_map(|it| allowance(parse.text(), &it))
        .collect()
}

fn allowance(text: &str, comment: &SyntaxToken) -> Option<Allowance> {
    let codes = comment.text().split_once(MARKER)?.1.trim_start().strip_prefix("allow")?;
    let words = codes.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    let line = TextRange::new(line_start(text, comment.text_range().start()), comment.text_range().start());
    let range = if is_blank(&text[line]) {
        let mut following = std::iter::successors(comment.next_sibling_or_token(), |it| it.next_sibling_or_token());
        following
            .find(|element| !element.kind().is_trivia() && element.kind() != SyntaxKind::DatumComment)?
            .text_range()
    } else {
        line
    };
    Some(Allowance { codes: words.filter_map(Code::named).collect(), range })
}

impl Snapshot {
    /// The comment that silences a diagnostic.
    pub(super) fn allow_edit(&self, file: FileId, diagnostic: &Diagnostic) -> TextEdit {
        let (text, start) = (self.text(file), diagnostic.range.start());
        let comment = format!("; {MARKER} allow {}", diagnostic.code.as_str());
        let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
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
