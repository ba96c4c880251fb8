//! References, highlights, rename, symbols, semantic tokens and what hover says of a definition.

use serde_json::{Value, json};

use crate::support::{Client, Document, Folder, each, editing, items};

const SHAPES: &str = "(define-library (shapes)
  (export area (rename perimeter outline))
  (import (scheme base))
  (include \"shapes-body.scm\"))
";
const SHAPES_BODY: &str = "(define (area r) (* r r))\n(define (perimeter r) (* 4 (/ (area r) r)))\n";
const MAIN: &str = "(import (scheme base) (prefix (shapes) s:))\n(list (s:area 1) (s:outline 2))\n";
const OTHER: &str = "(import (scheme base) (rename (shapes) (area size)))\n(size 3)\n";

fn project() -> Client {
    let files = [("shapes.sld", SHAPES), ("shapes-body.scm", SHAPES_BODY), ("main.scm", MAIN), ("other.scm", OTHER)];
    Client::start(Folder::with(&files))
}

fn file_name(uri: &str) -> &str {
    uri.rsplit('/').next().unwrap()
}

/// Each reference as `FILE:LINE TEXT`.
fn references(client: &mut Client, document: &Document, snippet: &str) -> Vec<String> {
    let mut params = document.at(snippet);
    params["context"] = json!({ "includeDeclaration": true });
    let brief = |place: &Value| {
        let line = place["range"]["start"]["line"].as_u64().unwrap() + 1;
        (format!("{}:{line}", file_name(place["uri"].as_str().unwrap())), place.clone())
    };
    let places: Vec<_> = items(&client.request("textDocument/references", params)).iter().map(brief).collect();
    places.into_iter().map(|(at, place)| format!("{at} {}", client.text_at(&place))).collect()
}

/// The new text of each file that changes, in order of name, or the reason for refusing.
fn rename(client: &mut Client, document: &Document, snippet: &str, name: &str) -> Result<Vec<String>, String> {
    let mut params = document.at(snippet);
    params["newName"] = name.into();
    let id = client.ask("textDocument/rename", params);
    let reply = client.take(|message| message["id"] == id && message.get("method").is_none());
    let Some(changes) = reply["result"]["changes"].as_object() else {
        return Err(reply["error"]["message"].as_str().unwrap().to_owned());
    };
    let mut changes: Vec<_> = changes.iter().collect();
    changes.sort_by_key(|(uri, _)| *uri);
    Ok(changes.into_iter().map(|(uri, edits)| client.document(&json!(uri)).edited(edits)).collect())
}

fn renamed(text: &str, snippet: &str, name: &str) -> Result<String, String> {
    let (mut client, document) = editing(text);
    rename(&mut client, &document, snippet, name).map(|texts| texts.concat())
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
fn rename_follows_sequential_scopes() {
    let text = "(let* ((x 1) (x (+ x 1))) x)";
    assert_eq!(renamed(text, "x@3", "y").unwrap(), "(let* ((y 1) (x (+ y 1))) x)");
    assert_eq!(renamed(text, "x@4", "y").unwrap(), "(let* ((x 1) (y (+ x 1))) y)");
}

#[test]
fn rename_reaches_code_that_expansion_drops() {
    let text = "(define (f) 1) (define-syntax unused (syntax-rules () ((_) (list (f) 'f))))
                (define-syntax ignore (syntax-rules () ((_ e) #f))) (ignore (f))";
    assert_eq!(renamed(text, "f", "g").unwrap(), text.replace("(f)", "(g)"));
}

#[test]
fn rename_keeps_a_record_s_fields_apart_from_its_accessors() {
    let text = "(define-record-type p (make x) p? (x x)) (x (make 1))";
    assert_eq!(renamed(text, "x", "y").unwrap(), "(define-record-type p (make y) p? (y x)) (x (make 1))");
}

#[test]
fn rename_follows_exports_and_prefixes() {
    let mut client = project();
    let main = client.open("main.scm");
    let target = client.request("textDocument/prepareRename", main.at("s:area"));
    assert_eq!((main.slice(&target["range"]), &target["placeholder"]), ("area", &json!("area")));
    let expected = [MAIN, OTHER, SHAPES_BODY, SHAPES].map(|text| text.replace("area", "extent"));
    assert_eq!(rename(&mut client, &main, "s:area", "extent").unwrap(), expected);
    let expected = [MAIN, SHAPES].map(|text| text.replace("outline", "edge"));
    assert_eq!(rename(&mut client, &main, "s:outline", "s:edge").unwrap(), expected);
}

#[test]
fn rename_respects_standard_binding_forms_inside_an_unknown_macro() {
    let text = "(use-modules (ice-9 match)) (define x 1) (match x (_ (let* ((x x) (y x)) (lambda (x) (list x y)))))";
    let with = |inside| format!("(use-modules (ice-9 match)) {inside}");
    assert_eq!(
        renamed(text, "x", "z").unwrap(),
        with("(define z 1) (match z (_ (let* ((x z) (y x)) (lambda (x) (list x y)))))")
    );
    assert_eq!(
        renamed(text, "x@5", "z").unwrap(),
        with("(define x 1) (match x (_ (let* ((z x) (y z)) (lambda (x) (list x y)))))")
    );
}

#[test]
fn rename_crosses_guile_modules() {
    let module = "(define-module (tools) #:export (twice))\n(define (twice x) (* 2 x))";
    let user = "(use-modules (tools))\n(display (twice 1))";
    let mut client = Client::start(Folder::with(&[("tools.scm", module), ("user.scm", user)]));
    let document = client.open("tools.scm");
    assert_eq!(
        rename(&mut client, &document, "twice@2", "double").unwrap(),
        [module, user].map(|it| it.replace("twice", "double"))
    );
}

#[test]
fn rename_refuses_with_the_reason() {
    let refusal = |text, snippet, name| renamed(text, snippet, name).unwrap_err();
    assert!(
        refusal("(lambda (a)\n(lambda (b)\na))", "a", "b")
            .contains("line 3 of main.scm would be captured by the binding on line 2")
    );
    assert!(refusal("(lambda (a)\n(car a))", "a", "car").contains("would capture the `car` on line 2"));
    assert!(refusal("(lambda (a b) 1)", "a", "b").contains("bound twice"));
    assert!(refusal("(define a 1) (define b 2)", "a", "b").contains("cannot be renamed to `b`"));
    assert!(refusal("(car '(1))", "car", "head").contains("built in"));
    assert!(refusal("(define a 1)", "a", "two words").contains("not an identifier"));
    assert!(refusal("(define a 1)", "a", "12").contains("not an identifier"));
}

#[test]
fn rename_may_take_a_name_that_only_a_macro_binds() {
    let text = "(define-syntax m (syntax-rules () ((_ e) (let ((t 1)) (+ t e))))) (let ((a 2)) (m a))";
    assert_eq!(renamed(text, "a", "t").unwrap(), text.replace("(a 2)) (m a)", "(t 2)) (m t)"));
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
