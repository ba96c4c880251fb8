//! References, highlights, rename and completion.

use schemeflow_analysis::NameKind;
use serde_json::json;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;

use crate::lsp::context::RequestContext;
use crate::printable::unlinked;

/// LSP's code for a request that is valid but cannot be done.
const REQUEST_FAILED: i64 = -32803;

fn refusal(reason: String) -> Error {
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: unlinked(&reason).into(), data: None }
}

pub(in crate::lsp) fn references(context: &RequestContext, params: &ReferenceParams) -> Vec<Location> {
    let at = context.cursor(&params.text_document_position);
    context.locations(context.snapshot.references(at, params.context.include_declaration))
}

pub(in crate::lsp) fn highlights(
    context: &RequestContext,
    params: &TextDocumentPositionParams,
) -> Vec<DocumentHighlight> {
    let at = context.cursor(params);
    let convert = |found: schemeflow_analysis::Highlight| DocumentHighlight {
        range: context.range(at.file, found.range),
        kind: Some(if found.is_write { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    };
    context.snapshot.highlights(at).into_iter().map(convert).collect()
}

pub(in crate::lsp) fn prepare_rename(
    context: &RequestContext,
    params: &TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>> {
    let at = context.cursor(params);
    let target = context.snapshot.prepare_rename(at).map_err(refusal)?;
    Ok(target.map(|it| PrepareRenameResponse::RangeWithPlaceholder {
        range: context.range(at.file, it.range),
        placeholder: it.name,
    }))
}

pub(in crate::lsp) fn rename(context: &RequestContext, params: &RenameParams) -> Result<Option<WorkspaceEdit>> {
    let at = context.cursor(&params.text_document_position);
    let replacements = context.snapshot.rename(at, &params.new_name).map_err(refusal)?;
    let mut files = replacements.chunk_by(|one, other| one.file == other.file).map(|own| own[0].file);
    files.find_map(|file| context.why_not_editable(file)).map_or(Ok(()), |why| Err(refusal(why)))?;
    let mut told = rustc_hash::FxHashSet::default();
    let doubts = replacements.iter().filter_map(|it| it.doubt.as_ref());
    let mut doubts = doubts.filter(|&doubt| !context.client.confirms_edits() && told.insert(doubt));
    match (doubts.next(), doubts.count()) {
        (None, _) => Ok(Some(context.workspace_edit(&replacements))),
        (Some(doubt), 0) => Err(refusal(format!("the rename may change the program: {doubt}"))),
        (Some(doubt), more) => {
            Err(refusal(format!("the rename may change the program: {doubt} (and {more} more like it)")))
        }
    }
}

pub(in crate::lsp) fn completions(
    context: &RequestContext,
    params: &TextDocumentPositionParams,
) -> Vec<CompletionItem> {
    let at = context.cursor(params);
    let Some(completions) = context.snapshot.completions(at) else { return Vec::new() };
    let range = context.range(at.file, completions.range);
    // The start of the name stays where it is while the user types on. The definition may not.
    let asked_at = json!({ "textDocument": params.text_document, "position": range.start });
    let items = completions.items.into_iter().enumerate().map(|(rank, item)| CompletionItem {
        data: item.defined_at.map(|_| asked_at.clone()),
        kind: Some(match item.kind {
            NameKind::Variable | NameKind::Parameter => CompletionItemKind::VARIABLE,
            NameKind::Procedure => CompletionItemKind::FUNCTION,
            NameKind::Macro | NameKind::Keyword => CompletionItemKind::KEYWORD,
            NameKind::RecordType => CompletionItemKind::CLASS,
            NameKind::Field => CompletionItemKind::FIELD,
            NameKind::Library => CompletionItemKind::MODULE,
            NameKind::Symbol => CompletionItemKind::VALUE,
        }),
        detail: item.signature,
        documentation: item.doc.map(Documentation::String),
        sort_text: Some(format!("{rank:05}")),
        filter_text: (item.text != item.label).then(|| item.text.clone()),
        text_edit: Some(TextEdit { range, new_text: item.text }.into()),
        label: item.label,
        ..CompletionItem::default()
    });
    items.collect()
}

/// Adds what the procedure needs and returns, which takes too long to work out for every item.
pub(in crate::lsp) fn resolve_completion(context: &RequestContext, item: &CompletionItem) -> CompletionItem {
    let contract = || {
        let asked_at = serde_json::from_value(item.data.clone()?).ok()?;
        let offered = context.snapshot.completions(context.cursor(&asked_at))?.items;
        context.snapshot.contract(offered.into_iter().find(|it| it.label == item.label)?.defined_at?)
    };
    let Some(contract) = contract() else { return item.clone() };
    let text = match &item.documentation {
        Some(Documentation::String(comment)) => format!("{comment}\n\n{contract}"),
        _ => contract,
    };
    CompletionItem { documentation: Some(Documentation::String(text)), data: None, ..item.clone() }
}
