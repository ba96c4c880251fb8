//! `schemeflow/expandMacro`.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{Range, TextDocumentPositionParams};

use crate::lsp::context::RequestContext;

#[derive(Deserialize)]
pub(in crate::lsp) struct ExpandParams {
    #[serde(flatten)]
    pub(in crate::lsp) at: TextDocumentPositionParams,
    #[serde(default)]
    once: bool,
}

#[derive(Serialize)]
pub(in crate::lsp) struct ExpansionJson {
    name: String,
    range: Range,
    text: String,
}

pub(in crate::lsp) fn expand(context: &RequestContext, params: &ExpandParams) -> Option<ExpansionJson> {
    let at = context.cursor(&params.at);
    let found = context.snapshot.expand_macro(at, !params.once)?;
    Some(ExpansionJson { name: found.name, range: context.range(at.file, found.range), text: found.text })
}
