//! Structural editing, through its request and as code actions.

use serde_json::{Value, json};

use crate::support::{Client, Document, Folder, each, editing, find, items};

fn at(document: &Document, snippet: &str) -> Value {
    let start = find(&document.text, snippet).start;
    document.over(start..start)
}

#[test]
fn the_request_gives_an_edit_and_the_selection_after_it() {
    let (mut client, mut document) = editing("(list \"😀\" (+ a) b)");
    let mut params = at(&document, "a");
    params["operation"] = "slurpForward".into();
    let answer = client.request("schemeflow/structure", params.clone());
    document.text = document.edited(&answer["edits"]);
    assert_eq!(document.text, "(list \"😀\" (+ a b))");
    assert_eq!(document.offset(&answer["selection"]["start"]), find(&document.text, "a").start);
    params["operation"] = "shuffle".into();
    assert_eq!(client.try_request("schemeflow/structure", params), Err(-32602));
}

#[test]
fn the_edits_are_code_actions_when_the_user_asks() {
    let (mut client, document) = editing("(list (+ 1 2) 3)");
    let mut actions = |context: Value| {
        let mut params = at(&document, "2");
        params["context"] = context;
        client.request("textDocument/codeAction", params)
    };
    let all = actions(json!({ "diagnostics": [] }));
    let raise = items(&all).iter().find(|action| action["title"].as_str().unwrap().starts_with("Raise")).unwrap();
    assert_eq!(document.edited(&raise["edit"]["changes"][&document.uri]), "(list 2 3)");
    assert_eq!(each(&all, "kind"), ["refactor.rewrite"; 8]);
    assert_eq!(actions(json!({ "diagnostics": [], "only": ["refactor"] })), all);
    assert_eq!(actions(json!({ "diagnostics": [], "only": ["quickfix"] })), json!([]));
    assert_eq!(actions(json!({ "diagnostics": [], "triggerKind": 2 })), json!([]));
}

#[test]
fn a_client_without_literals_gets_commands() {
    let folder = Folder::with(&[("main.scm", "(dispaly 1)")]);
    let mut client = Client::start_with(folder, json!({ "workspace": { "applyEdit": true } }));
    let document = client.open("main.scm");
    let mut params = at(&document, "dispaly");
    params["context"] = json!({ "diagnostics": [] });
    let commands = client.request("textDocument/codeAction", params);
    assert!(each(&commands, "command").iter().all(|command| *command == "schemeflow.applyEdit"));
    client.request("workspace/executeCommand", commands[0].clone());
    let edit = client.receive("workspace/applyEdit")["edit"].take();
    assert_eq!(document.edited(&edit["changes"][&document.uri]), "(display 1)");
}
