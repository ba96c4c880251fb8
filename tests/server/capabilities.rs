//! Replays what six real editors say they can take. None may be sent anything else.

use serde_json::{Value, json};

use crate::support::{Client, Folder, answer_or_refusal, find, items, requests, uri_of};

const PROGRAM: &str = "\
(define-record-type point (point x) point? (x point-x))
(define-syntax twice (syntax-rules () ((_ e) (begin e e))))
(define limit 3)
;; Adds one.
(define (inc n) (+ n 1))
(define (use f) (if f (f limit) 'never))
(twice (use inc))
";

/// Each thing that needs a capability: a field or message that shows it was sent, and where a client asks for it.
const NEEDS: [(&str, &str); 18] = [
    ("\"kind\":\"markdown\"", "/textDocument/hover/contentFormat=markdown"),
    ("\"relatedInformation\"", "/textDocument/publishDiagnostics/relatedInformation"),
    ("\"tags\"", "/textDocument/publishDiagnostics/tagSupport"),
    ("\"isPreferred\"", "/textDocument/codeAction/isPreferredSupport"),
    ("\"documentChanges\"", "/workspace/workspaceEdit/documentChanges"),
    ("\"label\":[5,6]", "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport"),
    ("\"diagnosticProvider\"", "/textDocument/diagnostic"),
    ("\"positionEncoding\"", "/general/positionEncodings"),
    ("\"prepareProvider\"", "/textDocument/rename/prepareSupport"),
    ("client/registerCapability", "/workspace/didChangeWatchedFiles/dynamicRegistration"),
    ("window/workDoneProgress/create", "/window/workDoneProgress"),
    ("workspace/configuration", "/workspace/configuration"),
    ("workspace/diagnostic/refresh", "/workspace/diagnostics/refreshSupport"),
    ("workspace/inlayHint/refresh", "/workspace/inlayHint/refreshSupport"),
    ("workspace/codeLens/refresh", "/workspace/codeLens/refreshSupport"),
    ("workspace/semanticTokens/refresh", "/workspace/semanticTokens/refreshSupport"),
    ("schemeflow.explain", "/experimental/schemeflow"),
    ("schemeflow.showLocations", "/experimental/schemeflow"),
];

fn grants(capabilities: &Value, path: &str) -> bool {
    match path.split_once('=') {
        Some((path, item)) => capabilities.pointer(path).is_some_and(|list| items(list).contains(&json!(item))),
        None => capabilities.pointer(path).is_some_and(|value| *value != false),
    }
}

fn replay(capabilities: &str) {
    let capabilities: Value = serde_json::from_str(capabilities).unwrap();
    let (folder, mut client) = (Folder::with(&[]), Client::spawn());
    let offer = client.initialize(json!({ "rootUri": uri_of(folder.root()), "capabilities": capabilities }));
    let document = client.open_text(&uri_of(&folder.path("main.scm")), PROGRAM);
    client.configure(json!({ "codeLens": { "enabled": true } }));
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    let pulls = grants(&capabilities, "/textDocument/diagnostic");
    let pushed = (!pulls).then(|| client.receive("textDocument/publishDiagnostics"));

    let mut answers = json!({ "offer": offer, "pushed": pushed });
    for (method, params) in requests(&document, find(PROGRAM, "limit@2").start) {
        answers[method] = answer_or_refusal(&mut client, method, params);
    }
    answers["hover"] = client.request("textDocument/hover", document.at("f@3"));
    assert!(answers["hover"]["contents"]["value"].as_str().unwrap().contains("(inc n)"));
    let diagnostics =
        if pulls { &answers["textDocument/diagnostic"]["items"] } else { &answers["pushed"]["diagnostics"] };
    assert!(items(diagnostics).iter().any(|found| found["code"] == "unreachable-branch"));
    client.request("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(0));

    let sent = json!([answers, client.backlog]).to_string();
    for (sign, path) in NEEDS {
        assert!(!sent.contains(sign) || grants(&capabilities, path), "{sign} was sent without {path}");
    }
    assert!(!sent.contains("schemeflow/status"));
    assert!(!(pulls && sent.contains("publishDiagnostics")));
    let has_versions = grants(&capabilities, "/textDocument/publishDiagnostics/versionSupport");
    assert_eq!(answers["pushed"].get("version").is_some(), has_versions && !pulls);
    let is_markdown = grants(&capabilities, "/textDocument/hover/contentFormat=markdown");
    assert_eq!(answers["hover"].to_string().contains('`'), is_markdown);
    let is_nested = grants(&capabilities, "/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport");
    assert_eq!(answers["textDocument/documentSymbol"][0].get("selectionRange").is_some(), is_nested);

    let kinds = [
        ("textDocument/documentSymbol", "/textDocument/documentSymbol/symbolKind"),
        ("workspace/symbol", "/workspace/symbol/symbolKind"),
    ];
    let listed = kinds.into_iter().map(|(method, path)| (&answers[method], path));
    for (answer, path) in
        listed.chain([(&answers["textDocument/completion"], "/textDocument/completion/completionItemKind")])
    {
        // A client that lists no kinds knows the first 18.
        let known = capabilities.pointer(&format!("{path}/valueSet")).cloned().unwrap_or_else(|| (1..=18).collect());
        assert!(
            !items(answer).is_empty() && items(answer).iter().all(|it| items(&known).contains(&it["kind"])),
            "{path}"
        );
    }
}

macro_rules! replays {
    ($($test:ident: $file:literal,)*) => {$(
        #[test]
        fn $test() {
            replay(include_str!(concat!("../clients/", $file)));
        }
    )*};
}

replays! {
    eglot_1_9: "eglot-1.9.json",
    eglot_1_17: "eglot-1.17.json",
    helix: "helix-25.01.json",
    neovim_0_7: "neovim-0.7.json",
    neovim_0_11: "neovim-0.11.json",
    vs_code: "vscode-1.139.json",
}

#[test]
fn a_client_that_asks_for_nothing() {
    replay("{}");
}
