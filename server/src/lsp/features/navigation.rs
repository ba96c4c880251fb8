//! The requests that answer with places.

use serde::Deserialize;
use tower_lsp::lsp_types::{Location, TextDocumentPositionParams};

use crate::lsp::context::RequestContext;

pub(in crate::lsp) fn binding(context: &RequestContext, params: &TextDocumentPositionParams) -> Vec<Location> {
    context.locations(context.snapshot.name_definition(context.cursor(params)))
}

/// On a call's parenthesis, its possible returns.
pub(in crate::lsp) fn returns_at_parenthesis(
    context: &RequestContext,
    params: &TextDocumentPositionParams,
) -> Vec<Location> {
    let at = context.cursor(params);
    context.locations(context.snapshot.returns_at_parenthesis(at).unwrap_or_default())
}

pub(in crate::lsp) fn returns(context: &RequestContext, params: &TextDocumentPositionParams) -> Vec<Location> {
    context.locations(context.snapshot.returns(context.cursor(params)))
}

pub(in crate::lsp) fn returns_to(context: &RequestContext, params: &TextDocumentPositionParams) -> Vec<Location> {
    context.locations(context.snapshot.returns_to(context.cursor(params)))
}

#[derive(Deserialize)]
pub(in crate::lsp) struct EmptyAnswer {
    #[serde(flatten)]
    pub(in crate::lsp) at: TextDocumentPositionParams,
    method: ReturnsMethod,
}

#[derive(Deserialize)]
enum ReturnsMethod {
    #[serde(rename = "schemeflow/returns")]
    Returns,
    #[serde(rename = "schemeflow/returnsTo")]
    ReturnsTo,
}

pub(in crate::lsp) fn why_empty(context: &RequestContext, params: &EmptyAnswer) -> Option<String> {
    let at = context.cursor(&params.at);
    match params.method {
        ReturnsMethod::Returns => context.snapshot.why_no_returns(at),
        ReturnsMethod::ReturnsTo => context.snapshot.why_no_return_sites(at),
    }
}

pub(in crate::lsp) fn implementations(context: &RequestContext, params: &TextDocumentPositionParams) -> Vec<Location> {
    context.locations(context.snapshot.implementations(context.cursor(params)))
}
