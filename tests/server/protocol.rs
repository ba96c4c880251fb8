//! The life cycle, bad messages, and keeping documents in step.

use serde_json::{Value, json};

use crate::support::{Client, Folder, each, editing, items, pulling};

const PARSE_ERROR: i64 = -32700;
const INVALID_REQUEST: i64 = -32600;
const METHOD_NOT_FOUND: i64 = -32601;
const INVALID_PARAMS: i64 = -32602;
const NOT_INITIALIZED: i64 = -32002;
const CANCELLED: i64 = -32800;
const CONTENT_MODIFIED: i64 = -32801;

const PROGRAM: &str = "(define (tick) 1)\n(define (run act) (act))\n(run tick)\n";

#[test]
fn nothing_is_served_before_initialize_or_after_shutdown() {
    let mut client = Client::spawn();
    let document = client.open_text("untitled:early", "(unclosed");
    for method in ["textDocument/hover", "shutdown", "no/such"] {
        assert_eq!(client.try_request(method, document.at_offset(0)), Err(NOT_INITIALIZED));
    }
    client.initialize(json!({ "capabilities": pulling() }));
    assert!(!each(&client.diagnostics(&document), "message").concat().contains("closed"));
    assert_eq!(client.try_request("initialize", json!({ "capabilities": {} })), Err(INVALID_REQUEST));
    assert_eq!(client.try_request("shutdown", Value::Null), Ok(Value::Null));
    for method in ["textDocument/hover", "shutdown", "no/such"] {
        assert_eq!(client.try_request(method, document.at_offset(0)), Err(INVALID_REQUEST));
    }
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    for mut client in [Client::spawn(), editing(PROGRAM).0] {
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_code(), Some(1));
    }
}

#[test]
fn the_server_ends_when_its_input_closes() {
    let (mut client, _) = editing(PROGRAM);
    client.send_bytes(b"Content-Length: 100\r\n\r\n{\"half");
    client.close_input();
    assert_eq!(client.exit_code(), Some(1));
}

#[test]
fn unknown_methods_and_bad_parameters_get_their_errors() {
    let (mut client, document) = editing(PROGRAM);
    for method in ["no/such", "$/noSuch", "textDocument/documentColor"] {
        client.notify(method, document.params());
        assert_eq!(client.try_request(method, document.params()), Err(METHOD_NOT_FOUND), "{method}");
    }
    client.notify("textDocument/didChange", json!({ "textDocument": 7 }));
    for params in [document.params(), Value::Null, json!([1])] {
        assert_eq!(client.try_request("textDocument/hover", params), Err(INVALID_PARAMS));
    }
    assert!(client.hover(&document, "act").contains("tick"));
    assert!(client.backlog.iter().all(|message| message.get("method").is_some()), "{:?}", client.backlog);
}

#[test]
fn a_bad_message_costs_only_itself() {
    let (mut client, document) = editing(PROGRAM);
    let deep = "[".repeat(100_000);
    let bodies = [
        ("{broken", PARSE_ERROR),
        ("", PARSE_ERROR),
        (&deep, PARSE_ERROR),
        ("[]", INVALID_REQUEST),
        ("7", INVALID_REQUEST),
    ];
    for (body, code) in bodies {
        client.send_body(body);
        assert_eq!(client.answer(&Value::Null), Err(code));
    }
    client.send_body(r#"{"jsonrpc":"2.0","id":{},"method":"shutdown"}"#);
    assert_eq!(client.answer(&Value::Null), Err(INVALID_REQUEST));
    client.send_body(r#"{"jsonrpc":"2.0","id":"never asked","result":1}"#);

    let body = json!({ "jsonrpc": "2.0", "id": "a", "method": "textDocument/hover", "params": document.at("act") });
    let body = body.to_string();
    client
        .send_bytes(format!("noise\r\n\r\ncontent-type: x\r\ncontent-length: {}\r\n\r\n{body}", body.len()).as_bytes());
    assert!(client.answer(&json!("a")).unwrap().to_string().contains("tick"));
}

#[test]
fn a_lone_surrogate_in_a_document_keeps_its_column() {
    let mut client = Client::start(Folder::with(&[]));
    let item = r#"{"uri":"untitled:a","languageId":"scheme","version":1,"text":"(list \"\ud800\" missing)"}"#;
    client.send_body(&format!(
        r#"{{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{{"textDocument":{item}}}}}"#
    ));
    let report = client.request("textDocument/diagnostic", json!({ "textDocument": { "uri": "untitled:a" } }));
    assert_eq!(report["items"][0]["range"]["start"], json!({ "line": 0, "character": 10 }));
}

#[test]
fn edits_sent_without_waiting_apply_in_order() {
    let (mut client, mut document) = editing("(display )");
    let name: String = (0..500).map(|index| char::from(b'a' + (index % 26) as u8)).collect();
    for (index, letter) in name.char_indices() {
        client.edit(&mut document, 9 + index..9 + index, &letter.to_string());
        client.ask("textDocument/hover", document.at_offset(2));
    }
    assert_eq!(client.findings(&document), [format!("unbound-variable {name}")]);
    assert!(each(&client.diagnostics(&document), "message")[0].contains(&name[..20]));
    for id in 2..502 {
        assert!(matches!(client.answer(&json!(id)), Ok(_) | Err(CONTENT_MODIFIED)));
    }
}

#[test]
fn one_notification_may_hold_whole_and_partial_changes() {
    let (mut client, mut document) = editing("old");
    let at = |line, character| json!({ "line": line, "character": character });
    let changes = json!([
        { "text": "(list 1)\r(list 2)" },
        { "range": { "start": at(1, 6), "end": at(1, 7) }, "text": "again" },
        { "range": { "start": at(0, 6), "end": at(0, 900) }, "text": "once)" },
        { "range": { "start": at(70, 0), "end": at(71, 0) }, "text": " final" },
    ]);
    let versioned = json!({ "uri": document.uri, "version": 2 });
    client.notify("textDocument/didChange", json!({ "textDocument": versioned, "contentChanges": changes }));
    document.text = "(list once)\r(list again) final".to_owned();
    assert_eq!(client.findings(&document), ["once", "again", "final"].map(|name| format!("unbound-variable {name}")));
}

#[test]
fn positions_out_of_range_mean_the_nearest_place() {
    let (mut client, document) = editing("(define (tick) 1)\ntick\n");
    let mut hover_at = |line: u32, character: u32| {
        let position = json!({ "line": line, "character": character });
        client.request("textDocument/hover", json!({ "textDocument": { "uri": document.uri }, "position": position }))
    };
    assert!(hover_at(1, u32::MAX).to_string().contains("tick"));
    assert_eq!(hover_at(u32::MAX, 0), Value::Null);
}

#[test]
fn columns_count_the_unit_that_the_client_prefers() {
    for (offered, chosen, column) in [
        (json!(["utf-8", "utf-16"]), json!("utf-8"), 15),
        (json!(["utf-7", "utf-32"]), json!("utf-32"), 11),
        (json!(["utf-16", "utf-8"]), json!("utf-16"), 12),
        (Value::Null, Value::Null, 12),
    ] {
        let mut client = Client::spawn();
        let capabilities = json!({ "general": { "positionEncodings": offered }, "textDocument": { "diagnostic": {} } });
        assert_eq!(client.initialize(json!({ "capabilities": capabilities }))["positionEncoding"], chosen);
        let document = client.open_text("untitled:wide", "(list \"😀é\" missing)");
        let range = client.diagnostics(&document)[0]["range"].clone();
        assert_eq!(range["start"]["character"], column);

        let (versioned, change) =
            (json!({ "uri": document.uri, "version": 2 }), json!({ "range": range, "text": "car" }));
        client.notify("textDocument/didChange", json!({ "textDocument": versioned, "contentChanges": [change] }));
        assert_eq!(client.diagnostics(&document), json!([]));
    }
}

/// A program whose analysis takes far longer than reading the next message does.
fn long_program() -> String {
    (0..3_000).map(|n| format!("(define (step{n} x) (if (pair? x) (step{} (cdr x)) x))\n", (n + 1) % 3_000)).collect()
}

#[test]
fn a_cancelled_request_is_answered_once() {
    let (mut client, document) = editing(&long_program());
    let frame = |body: Value| format!("Content-Length: {}\r\n\r\n{body}", body.to_string().len());
    let pull =
        json!({ "jsonrpc": "2.0", "id": "pull", "method": "textDocument/diagnostic", "params": document.params() });
    let cancel = json!({ "jsonrpc": "2.0", "method": "$/cancelRequest", "params": { "id": "pull" } });
    client.send_bytes([frame(pull), frame(cancel.clone()), frame(cancel)].concat().as_bytes());
    assert_eq!(client.answer(&json!("pull")), Err(CANCELLED));
    assert!(client.hover(&document, "step1").contains("step1"));
    assert!(client.backlog.iter().all(|message| message["id"] != "pull"));
}

#[test]
fn a_pull_that_an_edit_interrupts_answers_for_the_new_text() {
    let (mut client, mut document) = editing(&long_program());
    let pull = client.ask("textDocument/diagnostic", document.params());
    client.edit(&mut document, 0..0, "missing\n");
    assert_eq!(client.answer(&pull).unwrap()["items"][0]["code"], "unbound-variable");
}

#[test]
fn pushed_diagnostics_match_their_version_and_end_with_the_document() {
    let capabilities = json!({ "textDocument": { "publishDiagnostics": { "versionSupport": true } } });
    let mut client = Client::start_with(Folder::with(&[("main.scm", "missing")]), capabilities);
    let mut document = client.open("main.scm");
    for _ in 0..40 {
        client.edit(&mut document, 0..0, "\n");
    }
    let mut version = 0;
    while version < 41 {
        let published = client.receive("textDocument/publishDiagnostics");
        assert!(published["version"].as_i64().unwrap() > version);
        version = published["version"].as_i64().unwrap();
        assert_eq!(published["diagnostics"][0]["range"]["start"]["line"], version - 1);
    }
    client.close(&document);
    assert!(items(&client.receive("textDocument/publishDiagnostics")["diagnostics"]).is_empty());
}

#[test]
fn a_client_that_answers_nothing_is_still_served() {
    let mut client = Client::spawn();
    let folder = Folder::with(&[]);
    let capabilities: Value = serde_json::from_str(include_str!("../clients/vscode-1.139.json")).unwrap();
    client.is_mute = true;
    client.initialize(json!({ "rootUri": crate::support::uri_of(folder.root()), "capabilities": capabilities }));
    let document = client.open_text("untitled:a", PROGRAM);
    for _ in 0..200 {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    }
    assert!(client.hover(&document, "act").contains("tick"));
    assert_eq!(client.try_request("shutdown", Value::Null), Ok(Value::Null));
}
