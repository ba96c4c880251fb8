//! `schemeflow/expandMacro`.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{Range, TextDocumentPositionParams};

use crate::lsp::context::Context;

#[derive(Deserialize)]
pub(in crate::lsp) struct Params {
    #[serde(flatten)]
    pub(in crate::lsp) at: TextDocumentPositionParams,
    #[serde(default)]
    once: bool,
}

#[derive(Serialize)]
pub(in crate::lsp) struct Expansion {
    name: String,
    range: Range,
    text: String,
}

pub(in crate::lsp) fn expand(context: &Context, params: &Params) -> Option<Expansion> {
    let at = context.cursor(&params.at);
    let found = context.snapshot.expand_macro(at, !params.once)?;
    Some(Expansion { name: found.name, range: context.range(at.file, found.range), text: found.text })
}
