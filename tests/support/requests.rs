use serde_json::{Value, json};

use super::{Client, Document};

const REQUEST_FAILED: i64 = -32803;

/// One request of every kind, about an offset or the whole document.
pub fn requests(document: &Document, offset: usize) -> Vec<(&'static str, Value)> {
    let (whole, here, all) = (document.params(), document.at_offset(offset), document.over(0..document.text.len()));
    let with = |params: &Value, key: &str, value: Value| {
        let mut params = params.clone();
        params[key] = value;
        params
    };
    let formatted = |params: &Value| with(params, "options", json!({ "tabSize": 2, "insertSpaces": true }));
    // A range that starts nowhere in particular, as in an item kept from before an edit.
    let range = document.over(offset..document.text.len())["range"].take();
    let item =
        json!({ "item": { "name": "f", "kind": 12, "uri": document.uri, "range": range, "selectionRange": range } });
    vec![
        ("textDocument/diagnostic", whole.clone()),
        ("textDocument/hover", here.clone()),
        ("textDocument/definition", here.clone()),
        ("textDocument/typeDefinition", here.clone()),
        ("textDocument/implementation", here.clone()),
        ("textDocument/references", with(&here, "context", json!({ "includeDeclaration": true }))),
        ("textDocument/documentHighlight", here.clone()),
        ("textDocument/prepareRename", here.clone()),
        ("textDocument/rename", with(&here, "newName", json!("renamed"))),
        ("textDocument/completion", here.clone()),
        ("textDocument/signatureHelp", here.clone()),
        ("textDocument/prepareCallHierarchy", here.clone()),
        ("callHierarchy/incomingCalls", item.clone()),
        ("callHierarchy/outgoingCalls", item),
        ("textDocument/inlayHint", all.clone()),
        ("textDocument/codeLens", whole.clone()),
        ("textDocument/codeAction", with(&all, "context", json!({ "diagnostics": [] }))),
        ("textDocument/documentSymbol", whole.clone()),
        ("workspace/symbol", json!({ "query": "i" })),
        ("textDocument/semanticTokens/full", whole.clone()),
        ("textDocument/foldingRange", whole.clone()),
        ("textDocument/selectionRange", with(&whole, "positions", json!([here["position"]]))),
        ("textDocument/formatting", formatted(&whole)),
        ("textDocument/rangeFormatting", formatted(&all)),
        ("textDocument/onTypeFormatting", with(&formatted(&here), "ch", json!("\n"))),
        ("schemeflow/structure", with(&document.over(offset..offset), "operation", json!("slurpForward"))),
        ("schemeflow/expandMacro", here.clone()),
        ("schemeflow/returns", here.clone()),
        ("schemeflow/returnsTo", here.clone()),
        ("schemeflow/whyEmpty", with(&here, "method", json!("schemeflow/returns"))),
        ("schemeflow/whyEmpty", with(&here, "method", json!("schemeflow/returnsTo"))),
        ("schemeflow/explain", here.clone()),
        ("schemeflow/flowsTo", here),
        ("schemeflow/callGraph", whole),
    ]
}

/// The answer to a request. Only a rename may be refused, which gives null; any other error fails the test.
pub fn answer_or_refusal(client: &mut Client, method: &str, params: Value) -> Value {
    match client.try_request(method, params.clone()) {
        Err(REQUEST_FAILED) if method.ends_with("ename") => Value::Null,
        answer => answer.unwrap_or_else(|code| panic!("{method} {params} gave error {code}\n{}", client.stop())),
    }
}
