//! References, highlights, symbols, semantic tokens and what hover says of a definition.

use serde_json::{Value, json};

use crate::support::{Client, Document, Folder, each, editing, items};

pub(super) const SHAPES: &str = "(define-library (shapes)
  (export area (rename perimeter outline))
  (import (scheme base))
  (include \"shapes-body.scm\"))
";
pub(super) const SHAPES_BODY: &str = "(define (area r) (* r r))\n(define (perimeter r) (* 4 (/ (area r) r)))\n";
pub(super) const MAIN: &str = "(import (scheme base) (prefix (shapes) s:))\n(list (s:area 1) (s:outline 2))\n";
pub(super) const OTHER: &str = "(import (scheme base) (rename (shapes) (area size)))\n(size 3)\n";

pub(super) fn project() -> Client {
    let files = [("shapes.sld", SHAPES), ("shapes-body.scm", SHAPES_BODY), ("main.scm", MAIN), ("other.scm", OTHER)];
    Client::start(Folder::with(&files))
}

fn file_name(uri: &str) -> &str {
    uri.rsplit('/').next().unwrap()
}

/// Each reference as `FILE:LINE TEXT`.
pub(super) fn references(client: &mut Client, document: &Document, snippet: &str) -> Vec<String> {
    let mut params = document.at(snippet);
    params["context"] = json!({ "includeDeclaration": true });
    let brief = |place: &Value| {
        let line = place["range"]["start"]["line"].as_u64().unwrap() + 1;
        (format!("{}:{line}", file_name(place["uri"].as_str().unwrap())), place.clone())
    };
    let places: Vec<_> = items(&client.request("textDocument/references", params)).iter().map(brief).collect();
    places.into_iter().map(|(at, place)| format!("{at} {}", client.text_at(&place))).collect()
}

#[test]
fn references_cross_files_under_every_alias() {
    let mut client = project();
    let main = client.open("main.scm");
    assert_eq!(
        references(&mut client, &main, "s:area"),
        [
            "main.scm:2 s:area",
            "other.scm:1 area",
            "other.scm:1 size",
            "other.scm:2 size",
            "shapes-body.scm:1 area",
            "shapes-body.scm:2 area",
            "shapes.sld:2 area"
        ]
    );
    assert_eq!(client.places("textDocument/definition", main.at("s:outline")), ["perimeter"]);
}

#[test]
fn references_follow_hygiene() {
    let (mut client, document) =
        editing("(define t 1)\n(define-syntax m (syntax-rules () ((_ e) (let ((t e))\n(list t e)))))\n(m t)\n'(t)");
    assert_eq!(references(&mut client, &document, "t"), ["main.scm:1 t", "main.scm:4 t"]);
    assert_eq!(references(&mut client, &document, "t@3"), ["main.scm:2 t", "main.scm:3 t"]);
    assert_eq!(references(&mut client, &document, "e@3"), ["main.scm:2 e", "main.scm:2 e", "main.scm:3 e"]);
}

#[test]
fn highlights_tell_writes_from_reads() {
    let (mut client, document) = editing("(define n 0) (set! n (+ n 1)) (lambda (n) n)");
    let found = client.request("textDocument/documentHighlight", document.at("n@3"));
    assert_eq!(items(&found).iter().map(|it| it["kind"].as_u64().unwrap()).collect::<Vec<_>>(), [3, 3, 2]);
}

#[test]
fn hover_shows_what_a_definition_says() {
    let (mut client, document) = editing(
        ";; Far away.\n\n;; Doubles\n;; a number.\n(define (double x) (* 2 x))\n(define text \"\n; not a comment\")
(define (plain) 1)\n;; Swaps.\n(define-syntax swap! (syntax-rules () ((_ a b) (list b a))))
(when (double (plain)) (swap! 1 text))",
    );
    let hover = client.hover(&document, "double@2");
    assert!(hover.contains("Doubles") && hover.contains("a number") && !hover.contains("Far away"), "{hover}");
    assert!(!client.hover(&document, "plain@2").contains("comment"));
    let hover = client.hover(&document, "swap!@2");
    assert!(hover.contains("(swap! a b)") && hover.contains("Swaps"), "{hover}");
    assert!(hover.contains("((_ a b) (list b a))"), "{hover}");
    assert!(client.hover(&document, "when").contains("(when test body ...)"));
}

#[test]
fn the_outline_nests_definitions() {
    let text = "(define-library (demo) (import (scheme base)) (begin
        (define-syntax def (syntax-rules () ((_ n) (begin (define hidden 1) (define n hidden)))))
        (define-record-type point (make-point x) point? (x point-x))
        (def made)
        (define (outer a) (define (inner) a) inner)))";
    let nests = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
    let mut client = Client::start_with(Folder::with(&[("demo.sld", text)]), nests);
    let document = client.open("demo.sld");
    fn outline(symbols: &Value) -> String {
        let show = |it: &Value| match outline(&it["children"]) {
            children if children.is_empty() => it["name"].as_str().unwrap().to_owned(),
            children => format!("{} [{children}]", it["name"].as_str().unwrap()),
        };
        items(symbols).iter().map(show).collect::<Vec<_>>().join(" ")
    }
    let symbols = client.request("textDocument/documentSymbol", document.params());
    assert_eq!(outline(&symbols), "(demo) [def point [make-point point? point-x] made outer [inner]]");

    let (mut client, document) = editing("(define (outer) (define inner 1) inner)\n(define (typing");
    let flat = client.request("textDocument/documentSymbol", document.params());
    assert_eq!(each(&flat, "name"), ["outer", "inner", "typing"]);
    assert_eq!(flat[1]["containerName"], "outer");
}

#[test]
fn workspace_symbols_are_found_in_closed_files() {
    let mut client = project();
    let found = client.request("workspace/symbol", json!({ "query": "PRMT" }));
    assert_eq!(each(&found, "name"), ["perimeter"]);
    assert_eq!(client.text_at(&found[0]["location"]), "perimeter");
    let mut body = client.open("shapes-body.scm");
    client.edit(&mut body, 0..0, ";; Moved down.\n");
    let found = client.request("workspace/symbol", json!({ "query": "PRMT" }));
    assert_eq!(client.text_at(&found[0]["location"]), "perimeter");
    assert_eq!(
        each(&client.request("workspace/symbol", json!({ "query": "" })), "name"),
        ["area", "(shapes)", "perimeter"]
    );
}

#[test]
fn semantic_tokens_follow_bindings_and_the_client_s_legend() {
    let tokens = json!({ "tokenTypes": ["function", "keyword", "parameter"], "tokenModifiers": ["declaration"] });
    let folder = Folder::with(&[("main.scm", "(define v 'q)\n(define (f if) \"😀\" (if v))")]);
    let mut client = Client::start_with(folder, json!({ "textDocument": { "semanticTokens": tokens } }));
    let document = client.open("main.scm");
    let answer = client.request("textDocument/semanticTokens/full", document.params());
    let (parameter, function, keyword) = (0, 1, 2);
    let expected = [
        [0, 1, 6, keyword, 0],
        [1, 1, 6, keyword, 0],
        [0, 8, 1, function, 1],
        [0, 2, 2, parameter, 1],
        [0, 10, 2, parameter, 0],
    ];
    assert_eq!(answer["data"], json!(expected.concat()));
}
