//! Indentation, folding and selection, through the protocol.

use serde_json::{Value, json};

use crate::support::{editing, find, items};

fn with_options(mut params: Value) -> Value {
    params["options"] = json!({ "tabSize": 8, "insertSpaces": true });
    params
}

#[test]
fn a_document_or_a_range_is_indented() {
    let (mut client, document) = editing("(define (f x)\r\n(list \"😀\"\r\nx))\r\n(define (g)\r\n\t1)");
    let edits = client.request("textDocument/formatting", with_options(document.params()));
    assert_eq!(document.edited(&edits), "(define (f x)\r\n  (list \"😀\"\r\n        x))\r\n(define (g)\r\n  1)");
    let edits =
        client.request("textDocument/rangeFormatting", with_options(document.over(find(&document.text, "\t1"))));
    assert_eq!(document.edited(&edits), document.text.replace('\t', "  "));
}

#[test]
fn enter_indents_the_new_line() {
    let (mut client, document) = editing("(let ((x 1))\n");
    let mut params = with_options(document.at_offset(document.text.len()));
    params["ch"] = json!("\n");
    assert_eq!(document.edited(&client.request("textDocument/onTypeFormatting", params)), "(let ((x 1))\n  ");
}

#[test]
fn forms_and_comments_fold() {
    let (mut client, document) = editing(";; one\n;; two\n(define (f)\n  1)\n");
    let folds = json!([{ "startLine": 0, "endLine": 1, "kind": "comment" }, { "startLine": 2, "endLine": 3 }]);
    assert_eq!(client.request("textDocument/foldingRange", document.params()), folds);
}

#[test]
fn a_selection_grows_by_datum() {
    let (mut client, document) = editing("(list (+ 1 two))\n");
    let mut params = document.params();
    params["positions"] = json!([document.at("two")["position"]]);
    let ranges = client.request("textDocument/selectionRange", params);
    let outward = std::iter::successors(items(&ranges).first(), |range| range.get("parent"));
    let texts: Vec<_> = outward.map(|range| document.slice(&range["range"])).collect();
    assert!(texts[0] == "two" && texts.contains(&"(+ 1 two)") && texts.contains(&"(list (+ 1 two))"), "{texts:?}");
}

#[test]
fn the_client_s_wishes_for_line_ends_are_kept() {
    let (mut client, document) = editing("(f)  \n(g)");
    let mut params = with_options(document.params());
    assert_eq!(client.request("textDocument/formatting", params.clone()), json!([]));
    params["options"]["trimTrailingWhitespace"] = true.into();
    params["options"]["insertFinalNewline"] = true.into();
    assert_eq!(document.edited(&client.request("textDocument/formatting", params)), "(f)\n(g)\n");
}
