//! Folding and selection ranges.

use rowan::{NodeOrToken, TextRange, TextSize};

use crate::{Parse, SyntaxKind, SyntaxToken};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    pub range: TextRange,
    pub is_comment: bool,
}

/// The forms, strings and comments that cover several lines, in order. Of those that start on one line, the outermost.
pub fn folding_ranges(parse: &Parse) -> Vec<Fold> {
    let text = parse.text();
    let line_ends: Vec<usize> = text
        .match_indices(['\n', '\r'])
        .filter_map(|(index, _)| (!text[index..].starts_with("\r\n")).then_some(index))
        .collect();
    let line = |offset: TextSize| line_ends.partition_point(|&end| end < offset.into());

    let mut folds = Vec::new();
    let mut comment_run: Option<usize> = None;
    for element in parse.syntax().descendants_with_tokens().skip(1) {
        let range = element.text_range();
        match element.kind() {
            SyntaxKind::Whitespace => {}
            SyntaxKind::LineComment => match comment_run.map(|index| &mut folds[index]) {
                Some(Fold { range: run, .. }) if line(run.end()) + 1 == line(range.start()) => *run = run.cover(range),
                _ => {
                    let before = text[..range.start().into()].trim_end_matches([' ', '\t', '\u{feff}']);
                    comment_run = (before.is_empty() || before.ends_with(['\n', '\r'])).then_some(folds.len());
                    folds.push(Fold { range, is_comment: true });
                }
            },
            kind => {
                comment_run = None;
                let is_comment = matches!(kind, SyntaxKind::BlockComment | SyntaxKind::DatumComment);
                if is_comment || kind == SyntaxKind::String || element.as_node().is_some() {
                    folds.push(Fold { range, is_comment });
                }
            }
        }
    }
    folds.retain(|fold| line(fold.range.start()) < line(fold.range.end()));
    folds.dedup_by_key(|fold| line(fold.range.start()));
    folds
}

/// Ever larger ranges around `offset`: the token, each enclosing datum, and the whole text. Never empty.
pub fn selection_ranges(parse: &Parse, offset: TextSize) -> Vec<TextRange> {
    let root = parse.syntax();
    let offset = offset.min(root.text_range().end());
    let is_atom = |token: &SyntaxToken| token.kind() >= SyntaxKind::LabelReference;
    // Between two tokens, the user means the one that says more.
    let token = root.token_at_offset(offset).max_by_key(|token| (is_atom(token), !token.kind().is_trivia()));
    let Some(token) = token else { return vec![root.text_range()] };
    let own = (is_atom(&token) || matches!(token.kind(), SyntaxKind::LineComment | SyntaxKind::BlockComment))
        .then(|| NodeOrToken::Token(token.clone()));
    let elements = own.into_iter().chain(token.parent_ancestors().map(NodeOrToken::Node));
    let mut ranges: Vec<TextRange> = elements.map(|element| element.text_range()).collect();
    ranges.dedup();
    ranges
}
