//! Code actions: quick fixes, refactorings and structural edits.

use schemeflow_analysis::{FilePosition, RefactoringKind};
use tower_lsp::lsp_types::*;

use super::{diagnostics, explain, refactor, structure};
use crate::lsp::context::RequestContext;
use crate::printable::plain;

/// The most diagnostics in a selection that get actions.
const MAX_FIXED_DIAGNOSTICS: usize = 50;

/// The command that carries an edit for a client that takes no literal actions.
pub(in crate::lsp) const APPLY_EDIT: &str = "schemeflow.applyEdit";

pub(in crate::lsp) fn code_actions(context: &RequestContext, params: &CodeActionParams) -> CodeActionResponse {
    let CodeActionContext { only, trigger_kind, .. } = &params.context;
    let is_asked = |kind: CodeActionKind| only.iter().flatten().any(|it| kind.as_str().starts_with(it.as_str()));
    let mut actions = Vec::new();
    if only.is_none() || is_asked(CodeActionKind::QUICKFIX) {
        actions = quick_fixes(context, params);
    }
    // Some apply everywhere, so an editor that asks by itself would always show its light bulb.
    let wants_all = only.is_none() && *trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
    for kind in [RefactoringKind::Extract, RefactoringKind::Inline] {
        if wants_all || is_asked(refactor::action_kind(kind)) {
            actions.extend(refactor::code_actions(context, params, kind));
        }
    }
    if wants_all || is_asked(CodeActionKind::REFACTOR_REWRITE) {
        actions.extend(structure::code_actions(context, params));
    }
    if context.client.takes_action_literals() {
        return actions.into_iter().map(Into::into).collect();
    }
    let as_command = |CodeAction { title, edit, command, .. }| {
        let argument =
            edit.filter(|_| context.client.has("workspace/applyEdit")).map(|edit| vec![serde_json::json!(edit)]);
        command.or_else(|| Some(Command::new(title, APPLY_EDIT.to_owned(), Some(argument?))))
    };
    actions.into_iter().filter_map(as_command).map(Into::into).collect()
}

fn quick_fixes(context: &RequestContext, params: &CodeActionParams) -> Vec<CodeAction> {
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
        for fix in
            snapshot.quick_fixes(file, found).into_iter().filter(|fix| context.why_not_editable(fix.file).is_none())
        {
            actions.push(CodeAction {
                edit: Some(context.edits_in(fix.file, fix.edits)),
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
    actions
}
