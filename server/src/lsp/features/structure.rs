//! Moving and editing by form: as a request for our extension, and as code actions for other editors.

use schemeflow_syntax::{self as syntax, Operation, Restructured};
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::*;

use crate::lines::Lines;
use crate::lsp::context::RequestContext;

/// The operations that are offered as code actions, with their titles.
const ACTIONS: [(Operation, &str); 8] = [
    (Operation::SlurpForward, "Slurp: take the next form into this list"),
    (Operation::BarfForward, "Barf: put the last form out of this list"),
    (Operation::SlurpBackward, "Slurp backward: take the previous form into this list"),
    (Operation::BarfBackward, "Barf backward: put the first form out of this list"),
    (Operation::Raise, "Raise: put this form in place of its list"),
    (Operation::Splice, "Splice: remove the parentheses around this list"),
    (Operation::Wrap, "Wrap in parentheses"),
    (Operation::KillForward, "Kill: delete this form"),
];

#[derive(Deserialize)]
#[serde(remote = "Operation", rename_all = "camelCase")]
enum OperationName {
    Forward,
    Backward,
    Down,
    Up,
    SelectForm,
    SelectTopLevel,
    SlurpForward,
    SlurpBackward,
    BarfForward,
    BarfBackward,
    Raise,
    Splice,
    Wrap,
    KillForward,
    KillBackward,
    Reindent,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct StructureParams {
    pub(in crate::lsp) text_document: TextDocumentIdentifier,
    range: Range,
    #[serde(with = "OperationName")]
    operation: Operation,
}

#[derive(Serialize)]
pub(in crate::lsp) struct StructureAnswer {
    edits: Vec<TextEdit>,
    /// In the text after the edits.
    selection: Range,
}

pub(in crate::lsp) fn restructure(context: &RequestContext, params: &StructureParams) -> Option<StructureAnswer> {
    let at = context.selection(&params.text_document.uri, params.range);
    let parse = context.snapshot.parse(at.file);
    let Restructured { edit, selection } =
        syntax::restructure(parse, at.range, params.operation, &context.snapshot.headers(at.file))?;
    let after = Lines::new(syntax::apply(parse.text(), edit.as_slice()).into(), context.client.unit());
    let [start, end] = [selection.start(), selection.end()].map(|offset| after.position(offset.into()));
    Some(StructureAnswer {
        edits: edit.map(|edit| context.edit(at.file, edit)).into_iter().collect(),
        selection: Range::new(Position::new(start.0, start.1), Position::new(end.0, end.1)),
    })
}

pub(super) fn code_actions(context: &RequestContext, params: &CodeActionParams) -> Vec<CodeAction> {
    let at = context.selection(&params.text_document.uri, params.range);
    let headers = context.snapshot.headers(at.file);
    let action = |(operation, title): (Operation, &str)| {
        context.snapshot.poll();
        let edit = syntax::restructure(context.snapshot.parse(at.file), at.range, operation, &headers)?.edit?;
        Some(CodeAction {
            title: title.to_owned(),
            kind: Some(CodeActionKind::REFACTOR_REWRITE),
            edit: Some(context.edits_in(at.file, vec![edit])),
            ..CodeAction::default()
        })
    };
    ACTIONS.into_iter().filter_map(action).collect()
}
