//! The features that show who calls whom.

use schemeflow_analysis::{self as analysis, Callable, FileRange};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::*;

use crate::lsp::context::RequestContext;
use crate::printable::plain;

/// The client's command that lists places.
const SHOW_LOCATIONS: &str = "schemeflow.showLocations";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct GraphParams {
    text_document: TextDocumentIdentifier,
}

pub(in crate::lsp) fn graph(context: &RequestContext, params: &GraphParams) -> Value {
    let graph = context.snapshot.call_graph(context.file(&params.text_document.uri));
    let nodes = graph.nodes.iter().enumerate().map(|(id, node)| {
        let holder = (node.name == "lambda").then(|| context.snapshot.lambda_at(node.location).holder).flatten();
        let mut json = json!({ "id": id, "label": plain(&node.name), "location": context.location(node.location) });
        holder.inspect(|holder| json["holder"] = plain(holder).into());
        json
    });
    let edges = graph.edges.iter().map(|edge| {
        json!({ "from": edge.from, "to": edge.to, "indirect": edge.is_indirect, "location": context.location(edge.location) })
    });
    json!({ "nodes": nodes.collect::<Vec<_>>(), "edges": edges.collect::<Vec<_>>() })
}

pub(in crate::lsp) fn prepare(
    context: &RequestContext,
    params: &TextDocumentPositionParams,
) -> Option<Vec<CallHierarchyItem>> {
    let callables = context.snapshot.callables_at(context.cursor(params));
    (!callables.is_empty()).then(|| callables.iter().map(|callable| item(context, callable)).collect())
}

pub(in crate::lsp) fn incoming(context: &RequestContext, callee: &CallHierarchyItem) -> Vec<CallHierarchyIncomingCall> {
    let groups = context.snapshot.incoming_calls(context.selection(&callee.uri, callee.range));
    let call =
        |(from, calls)| CallHierarchyIncomingCall { from: item(context, &from), from_ranges: ranges(context, calls) };
    groups.into_iter().map(call).collect()
}

pub(in crate::lsp) fn outgoing(context: &RequestContext, caller: &CallHierarchyItem) -> Vec<CallHierarchyOutgoingCall> {
    let groups = context.snapshot.outgoing_calls(context.selection(&caller.uri, caller.range));
    let call = |(to, calls)| CallHierarchyOutgoingCall { to: item(context, &to), from_ranges: ranges(context, calls) };
    groups.into_iter().map(call).collect()
}

fn ranges(context: &RequestContext, places: Vec<FileRange>) -> Vec<Range> {
    places.into_iter().map(|at| context.range(at.file, at.range)).collect()
}

fn item(context: &RequestContext, callable: &Callable) -> CallHierarchyItem {
    let Location { uri, range } = context.location(callable.location);
    CallHierarchyItem {
        name: plain(&callable.name),
        kind: if callable.signature.is_some() { SymbolKind::FUNCTION } else { SymbolKind::FILE },
        tags: None,
        detail: Some(plain(callable.signature.as_deref().unwrap_or("top level"))),
        uri,
        range,
        selection_range: context.range(callable.focus.file, callable.focus.range),
        data: None,
    }
}

pub(in crate::lsp) fn signature_help(
    context: &RequestContext,
    params: &TextDocumentPositionParams,
) -> Option<SignatureHelp> {
    let signatures = context.snapshot.signatures(context.cursor(params));
    // The first that takes this many arguments.
    let fitting = signatures.iter().position(|signature| signature.active.is_some()).unwrap_or(0);
    Some(SignatureHelp {
        active_parameter: Some(active_parameter(signatures.get(fitting)?)),
        active_signature: Some(fitting as u32),
        signatures: signatures.iter().map(|it| signature(context, it)).collect(),
    })
}

/// With none, an index past the last is the only way to say so: leaving it out means the first.
fn active_parameter(signature: &analysis::Signature) -> u32 {
    signature.active.unwrap_or(signature.parameters.len()) as u32
}

fn signature(context: &RequestContext, signature: &analysis::Signature) -> SignatureInformation {
    let can = |what: &str| context.client.has(&format!("textDocument/signatureHelp/signatureInformation/{what}"));
    let units_before = |offset: usize| plain(&signature.label[..offset]).encode_utf16().count() as u32;
    let parameter = |range: &std::ops::Range<usize>| ParameterInformation {
        label: if can("parameterInformation/labelOffsetSupport") {
            ParameterLabel::LabelOffsets([range.start, range.end].map(units_before))
        } else {
            ParameterLabel::Simple(plain(&signature.label[range.clone()]))
        },
        documentation: None,
    };
    SignatureInformation {
        label: plain(&signature.label),
        documentation: signature.doc.clone().map(Documentation::String),
        parameters: Some(signature.parameters.iter().map(parameter).collect()),
        active_parameter: can("activeParameterSupport").then(|| active_parameter(signature)),
    }
}

pub(in crate::lsp) fn inlay_hints(context: &RequestContext, params: &InlayHintParams) -> Vec<InlayHint> {
    if !context.settings.shows_inlay_hints() {
        return Vec::new();
    }
    let within = context.selection(&params.text_document.uri, params.range);
    let hint = |hint: analysis::InlayHint| InlayHint {
        position: context.position(within.file, hint.offset),
        label: format!("→ {}", plain(&hint.label)).into(),
        padding_left: Some(true),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_right: None,
        data: None,
    };
    context.snapshot.inlay_hints(within).into_iter().map(hint).collect()
}

pub(in crate::lsp) fn code_lenses(context: &RequestContext, params: &CodeLensParams) -> Vec<CodeLens> {
    if !context.settings.shows_code_lenses() {
        return Vec::new();
    }
    let file = context.file(&params.text_document.uri);
    let lens = |count: analysis::CallerCount| {
        let range = context.range(file, count.range);
        let title = format!("{} caller{}", count.callers, if count.callers == 1 { "" } else { "s" });
        let command = if context.client.has_our_commands() {
            let arguments = vec![json!(context.uri(file)), json!(range.start), json!(context.locations(count.calls))];
            Command::new(title, SHOW_LOCATIONS.to_owned(), Some(arguments))
        } else {
            Command::new(title, String::new(), None)
        };
        CodeLens { range, command: Some(command), data: None }
    };
    context.snapshot.caller_counts(file).into_iter().map(lens).collect()
}
