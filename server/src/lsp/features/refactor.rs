//! Extracting and inlining, as code actions.

use schemeflow_analysis::{Refactoring, RefactoringKind};
use tower_lsp::lsp_types::*;

use crate::lsp::context::RequestContext;
use crate::printable::{plain, unlinked};

/// A refusal is an action that is disabled, for a client that shows those.
pub(super) fn code_actions(
    context: &RequestContext,
    params: &CodeActionParams,
    kind: RefactoringKind,
) -> Vec<CodeAction> {
    let at = context.selection(&params.text_document.uri, params.range);
    let shows_refusals = context.client.has("textDocument/codeAction/disabledSupport");
    let action = |Refactoring { title, edit }| {
        let (edit, disabled) = match edit {
            Ok(edit) => (Some(context.edits_in(at.file, vec![edit])), None),
            Err(why) => (None, Some(CodeActionDisabled { reason: unlinked(&why) })),
        };
        CodeAction { title: plain(&title), kind: Some(action_kind(kind)), edit, disabled, ..CodeAction::default() }
    };
    let actions = context.snapshot.refactorings(at, kind).into_iter().map(action);
    actions.filter(|action| action.disabled.is_none() || shows_refusals).collect()
}

pub(super) fn action_kind(kind: RefactoringKind) -> CodeActionKind {
    match kind {
        RefactoringKind::Extract => CodeActionKind::REFACTOR_EXTRACT,
        RefactoringKind::Inline => CodeActionKind::REFACTOR_INLINE,
    }
}
