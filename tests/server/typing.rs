//! Findings wait while a form is typed.

use serde_json::{Value, json};

use crate::support::{Client, Document, Folder, each, pulling};

fn start(text: &str, capabilities: Value) -> (Client, Document) {
    let mut client = Client::start_with(Folder::with(&[("main.scm", text)]), capabilities);
    let document = client.open("main.scm");
    (client, document)
}

fn refreshing() -> Value {
    let mut capabilities = pulling();
    capabilities["workspace"] = json!({ "diagnostics": { "refreshSupport": true } });
    capabilities
}

fn type_at_end(client: &mut Client, document: &mut Document, keys: &str) {
    for key in keys.chars() {
        client.edit(document, document.text.len()..document.text.len(), &key.to_string());
    }
}

/// A machine that stalls looks like a user who pauses, so that is tried again.
fn unless_stalled(attempt: impl Fn() -> bool) {
    assert!((0..5).any(|_| attempt()));
}

#[test]
fn new_findings_wait_for_a_pause_and_old_ones_stay() {
    unless_stalled(|| {
        let (mut client, mut document) = start("(car 1)\n", refreshing());
        assert_eq!(client.findings(&document), ["wrong-type 1"]);
        type_at_end(&mut client, &mut document, "(list car gone");
        assert!(client.hover(&document, "car@2").contains("pair"));
        let is_held = client.findings(&document) == ["wrong-type 1"];
        if is_held {
            client.receive("workspace/diagnostic/refresh");
            assert_eq!(client.findings(&document), ["wrong-type 1", "syntax-error ("]);
        }
        is_held
    });
}

#[test]
fn leaving_the_form_or_saving_brings_them_at_once() {
    unless_stalled(|| {
        let (mut client, mut document) = start("", refreshing());
        type_at_end(&mut client, &mut document, "(car 1)");
        let is_held = client.findings(&document).is_empty();
        type_at_end(&mut client, &mut document, "\ngone");
        let has_left = client.findings(&document) == ["wrong-type 1"];
        client.notify("textDocument/didSave", document.params());
        assert_eq!(client.findings(&document), ["wrong-type 1", "unbound-variable gone"]);
        is_held && has_left
    });
}

#[test]
fn a_client_that_does_not_pull_is_pushed_them_after_the_pause() {
    let (mut client, mut document) = start("", json!({}));
    type_at_end(&mut client, &mut document, "(car 1)");
    let shows_it = |message: &Value| each(&message["params"]["diagnostics"], "code") == ["wrong-type"];
    client.take(|message| message["method"] == "textDocument/publishDiagnostics" && shows_it(message));
}

#[test]
fn nothing_waits_after_a_paste_or_for_a_client_that_cannot_be_told_later() {
    let (mut client, mut document) = start("", refreshing());
    client.edit(&mut document, 0..0, "(car 1)");
    assert_eq!(client.findings(&document), ["wrong-type 1"]);
    let (mut client, mut document) = start("", pulling());
    type_at_end(&mut client, &mut document, "(car 1)");
    assert_eq!(client.findings(&document), ["wrong-type 1"]);
}
