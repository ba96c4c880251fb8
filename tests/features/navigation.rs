//! Going to a file, and finding a tag.

use serde_json::json;

use crate::support::{Client, Folder, editing, items};

#[test]
fn a_load_an_include_and_an_import_lead_to_their_files() {
    let main = "(import (scheme base) (scheme load) (only (shop cart) total))\n(include \"part.scm\") (load \"more\") \"part.scm\"";
    let cart = "(define-library (shop cart) (export total) (import (scheme base)) (begin (define total 1)))";
    let guile = "(use-modules ((tools) #:prefix t:))";
    let files = [
        ("main.scm", main),
        ("part.scm", "1"),
        ("more.scm", "2"),
        ("shop/cart.sld", cart),
        ("user.scm", guile),
        ("tools.scm", "(define-module (tools))"),
    ];
    let mut client = Client::start(Folder::with(&files));
    let (main, user) = (client.open("main.scm"), client.open("user.scm"));
    let mut target = |at| {
        let found = client.request("textDocument/definition", at);
        items(&found)
            .iter()
            .map(|it| it["uri"].as_str().unwrap().rsplit('/').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(target(main.at("cart")), ["cart.sld"]);
    assert_eq!(target(main.at("part")), ["part.scm"]);
    assert_eq!(target(main.at("more")), ["more.scm"]);
    assert_eq!(target(user.at("tools")), ["tools.scm"]);
    assert!(target(main.at("part@2")).is_empty());
}

#[test]
fn references_on_a_tag_find_it_in_quotes_and_clauses() {
    let text = "(use-modules (ice-9 match))
(define (red x) 'red)
(case (red 1) ((red blue) `(red ,(red 2) . ,red)) (else '#(red)))
(match 'blue ('red 1) (`(red ,x) x))";
    let (mut client, document) = editing(text);
    let mut params = document.at("red@2");
    params["context"] = json!({ "includeDeclaration": true });
    let found = client.request("textDocument/references", params);
    let starts: Vec<usize> = items(&found).iter().map(|it| document.bytes(&it["range"]).start).collect();
    let all: Vec<usize> = text.match_indices("red").map(|(at, _)| at).collect();
    assert_eq!(starts, [1, 3, 4, 7, 8, 9].map(|index| all[index]));
}

#[test]
fn a_refusal_reaches_only_a_client_that_shows_it() {
    let actions = |capabilities| {
        let mut client =
            Client::start_with(Folder::with(&[("main.scm", "(let ((x (read))) (list x x))")]), capabilities);
        let mut params = client.open("main.scm").over(7..7);
        params["context"] = json!({ "diagnostics": [], "only": ["refactor.inline"] });
        client.request("textDocument/codeAction", params)
    };
    let literal = json!({ "codeActionKind": { "valueSet": ["refactor"] } });
    let shown = actions(
        json!({ "textDocument": { "codeAction": { "codeActionLiteralSupport": literal, "disabledSupport": true } } }),
    );
    assert!(shown[0]["disabled"]["reason"].as_str().unwrap().contains("more than once"), "{shown}");
    assert_eq!(
        actions(json!({ "textDocument": { "codeAction": { "codeActionLiteralSupport": literal } } })),
        json!([])
    );
}
