//! Quick fixes.

use schemeflow_analysis::FilePosition;
use tower_lsp::lsp_types::*;

use super::{diagnostics, explain};
use crate::lsp::context::Context;
use crate::printable::plain;

/// The most diagnostics in a selection that get actions.
const MAX_FIXED_DIAGNOSTICS: usize = 50;

pub(in crate::lsp) fn code_actions(context: &Context, params: &CodeActionParams) -> CodeActionResponse {
    let covers_quick_fixes = |kind: &CodeActionKind| [CodeActionKind::QUICKFIX, CodeActionKind::EMPTY].contains(kind);
    if params.context.only.as_ref().is_some_and(|kinds| !kinds.iter().any(covers_quick_fixes)) {
        return Vec::new();
    }
    let selection = context.selection(&params.text_document.uri, params.range);
    let (snapshot, file) = (&context.snapshot, selection.file);
    let selected = snapshot.diagnostics(file).iter().filter(|found| found.range.intersect(selection.range).is_some());
    let mut actions = Vec::new();
    for found in selected.take(MAX_FIXED_DIAGNOSTICS) {
        let action = |title: &str| CodeAction {
            title: plain(title),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![diagnostics::convert(context, file, found)]),
            ..CodeAction::default()
        };
        for fix in snapshot.quick_fixes(file, found) {
            actions.push(CodeAction {
                edit: Some(context.workspace_edit(vec![(file, vec![fix.edit])])),
                is_preferred: (fix.is_preferred && context.client.has("textDocument/codeAction/isPreferredSupport"))
                    .then_some(true),
                ..action(&fix.title)
            });
        }
        if context.client.has_our_commands() && snapshot.is_explainable(file, found) {
            let title = format!("Explain this {}", found.code.as_str());
            let argument = explain::command_argument(context, FilePosition { file, offset: found.range.start() }, None);
            let command = Command::new(title.clone(), explain::COMMAND.to_owned(), Some(vec![argument]));
            actions.push(CodeAction { command: Some(command), ..action(&title) });
        }
    }
    actions.into_iter().map(Into::into).collect()
}
