//! Where the missing parentheses of a form belong, going by its indentation.

use rowan::TextSize;

use crate::indent::column_after;
use crate::{Parse, SyntaxKind, TextEdit, apply, parse};

/// For the unclosed form that starts at `opener`. A list ends before a line that starts no further right than it does.
/// `None` if that does not give each list one closer.
pub fn closers(before: &Parse, opener: TextSize) -> Option<Vec<TextEdit>> {
    let form = before.syntax().children().find(|form| form.text_range().contains(opener))?;
    let (text, start) = (before.text(), usize::from(form.text_range().start()));
    let mut column = column_after(0, &text[text[..start].rfind(['\r', '\n']).unwrap_or(0)..start]);
    let (mut open, mut edits) = (Vec::<(usize, &str)>::new(), Vec::new());
    // The indentation of the current line, until its first datum. A comment may stand before that.
    let (mut last_end, mut indentation) = (opener, None);
    for token in form.descendants_with_tokens().filter_map(|element| element.into_token()) {
        let (kind, own) = (token.kind(), token.text());
        if kind == SyntaxKind::Close {
            open.pop()?;
        } else if let Some(indentation) = indentation.filter(|_| !kind.is_trivia()) {
            while let Some((_, closer)) = open.pop_if(|&mut (start, _)| start >= indentation) {
                edits.push(TextEdit::insert(last_end, closer));
            }
        }
        open.extend(kind.is_open().then_some((column, if own.ends_with('[') { "]" } else { ")" })));
        column = column_after(column, own);
        if !kind.is_trivia() {
            (last_end, indentation) = (token.text_range().end(), None);
        } else if kind == SyntaxKind::Whitespace && own.contains(['\r', '\n']) {
            indentation = Some(column);
        }
    }
    edits.extend(open.into_iter().rev().map(|(_, closer)| TextEdit::insert(last_end, closer)));
    let is_reported =
        before.errors().iter().any(|it| it.range.start() == opener && text[it.range].ends_with(['(', '[']));
    (is_reported && parse(&apply(text, &edits)).errors().len() < before.errors().len()).then_some(edits)
}
