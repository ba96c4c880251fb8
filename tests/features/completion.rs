//! Completion, and the quick fixes for unbound names.

use serde_json::{Value, json};

use crate::support::{Client, Document, Folder, each, items};

const LIBRARY: &str = "(define-library (text wrap) (export wrap-line) (import (scheme base))
  (begin\n;; Breaks a line.\n(define (wrap-line line width) (list line width))))";

fn open(text: &str) -> (Client, Document) {
    let mut client = Client::start(Folder::with(&[("main.scm", text), ("text/wrap.sld", LIBRARY)]));
    let document = client.open("main.scm");
    (client, document)
}

/// Completes at the `|`.
fn complete(marked: &str) -> (Document, Value) {
    let (mut client, document) = open(&marked.replace('|', ""));
    let answer = client.request("textDocument/completion", document.at_offset(marked.find('|').unwrap()));
    (document, answer)
}

fn offers(marked: &str, label: &str) -> bool {
    each(&complete(marked).1, "label").contains(&label)
}

fn item<'a>(answer: &'a Value, label: &str) -> &'a Value {
    items(answer).iter().find(|item| item["label"] == label).unwrap_or_else(|| panic!("no {label} in {answer}"))
}

fn accepted(marked: &str, label: &str) -> String {
    let (document, answer) = complete(marked);
    document.edited(&json!([item(&answer, label)["textEdit"]]))
}

#[test]
fn an_item_replaces_the_whole_word() {
    assert_eq!(accepted("(string-ap| \"a\")", "string-append"), "(string-append \"a\")");
    assert_eq!(accepted("(string-a|pp \"a\")", "string-append"), "(string-append \"a\")");
    assert_eq!(accepted("(display (vec|", "vector-ref"), "(display (vector-ref");
}

#[test]
fn only_names_in_scope_are_offered() {
    assert!(offers("(define (f width) (let ((height 1)) (+ h|", "height"));
    assert!(offers("(define (f width)\n  (let ((height 1)) 2)\n  |", "width"));
    assert!(!offers("(define (f width)\n  (let ((height 1)) 2)\n  |", "height"));
    assert!(!offers("(let ((one 1) (two |)) two)", "one"));
    assert!(offers("(let* ((one 1) (two |)) two)", "one"));
    assert!(offers("(define (f) (g|) (define (guess) 1) 2)", "guess"));
    assert!(!offers("(define (f width) 1) |", "width"));
    assert!(!offers("(import (scheme base)) (disp|)", "display"));
    assert_eq!(complete("(define (f cargo) (car|))").1[0]["label"], "cargo");
}

#[test]
fn a_macro_s_own_names_are_not_offered() {
    let text = "(define-syntax with (syntax-rules () ((_ n e) (let ((n 1) (hidden 2)) e)))) (with mine (list |))";
    assert!(offers(text, "mine") && !offers(text, "hidden"));
}

#[test]
fn comments_and_strings_have_no_completions() {
    for text in ["; car|", "(display \"car|\")", "(list #\\a|)"] {
        assert_eq!(complete(text).1, json!([]));
    }
}

#[test]
fn items_carry_signatures_and_documentation() {
    let (_, answer) = complete("(import (scheme base) (prefix (text wrap) t:)) (|)");
    assert_eq!(item(&answer, "t:wrap-line")["detail"], "(wrap-line line width)");
    assert_eq!(item(&answer, "t:wrap-line")["documentation"], "Breaks a line.");
    assert!(item(&answer, "car")["documentation"].as_str().is_some_and(|doc| !doc.is_empty()));
}

#[test]
fn library_names_are_offered_in_imports() {
    assert_eq!(accepted("(import (scheme wr|))", "(scheme write)"), "(import (scheme write))");
    assert_eq!(accepted("(import (only (te|) x))", "(text wrap)"), "(import (only (text wrap) x))");
    assert_eq!(accepted("(import (scheme base) |", "(text wrap)"), "(import (scheme base) (text wrap)");
}

fn fixed(text: &str, title: &str) -> String {
    let (mut client, document) = open(text);
    let diagnostic = client.diagnostics(&document)[0].take();
    let mut params = document.over(document.bytes(&diagnostic["range"]));
    params["context"] = json!({ "diagnostics": [diagnostic] });
    let actions = client.request("textDocument/codeAction", params);
    let action = items(&actions).iter().find(|it| it["title"] == title).unwrap_or_else(|| panic!("{actions}"));
    document.edited(&action["edit"]["changes"][&document.uri])
}

#[test]
fn a_missing_import_is_added_where_it_applies() {
    assert_eq!(
        fixed("(import (scheme base))\n(display 1)", "Import (scheme write)"),
        "(import (scheme base) (scheme write))\n(display 1)"
    );
    assert_eq!(
        fixed("(import\n  (scheme base))\n(wrap-line 1 2)", "Import (text wrap)"),
        "(import\n  (scheme base)\n  (text wrap))\n(wrap-line 1 2)"
    );
    assert_eq!(
        fixed("(define-library (a) (begin (define x 1)))", "Import (scheme base)"),
        "(define-library (a) (import (scheme base)) (begin (define x 1)))"
    );
}

#[test]
fn the_suggested_name_can_be_taken() {
    assert_eq!(fixed("(lambda (_count) (+ _cuont 1))", "Change to _count"), "(lambda (_count) (+ _count 1))");
}

#[test]
fn resolving_an_item_says_what_the_procedure_needs_and_returns() {
    let text = "(define (initial name) (string-ref name 0))\n(ini)";
    let (mut client, document) = open(text);
    let answer = client.request("textDocument/completion", document.at_offset(text.len() - 1));
    let resolved = client.request("completionItem/resolve", item(&answer, "initial").clone());
    let documentation = resolved["documentation"].as_str().unwrap();
    assert!(documentation.contains("a string") && documentation.contains("a char"), "{documentation}");
    let odd = json!({ "label": "initial", "data": { "position": 3 } });
    assert_eq!(client.request("completionItem/resolve", odd.clone()), odd);
}

#[test]
fn data_gets_the_files_own_symbols_and_no_builtins() {
    let labels = |marked: &str| each(&complete(marked).1, "label").join(" ");
    assert_eq!(labels("(define (sign n) (if (< n 0) 'neg| 'pos))"), "");
    assert_eq!(labels("(list 'north '(new east) 'n|)"), "new north");
    assert_eq!(labels("(list 'north `(1 n|))"), "north");
    assert!(offers("(list `(1 ,(neg|)))", "negative?") && offers("(list 'a neg|)", "negative?"));
}

#[test]
fn an_imports_list_gets_the_librarys_names() {
    assert_eq!(each(&complete("(import (only (text wrap) |))").1, "label"), ["wrap-line"]);
    assert_eq!(each(&complete("(import (rename (text wrap) (w|)))").1, "label"), ["wrap-line"]);
    assert_eq!(each(&complete("(import (only (scheme write) display d|))").1, "label"), ["display", "write-shared"]);
}

#[test]
fn a_template_gets_its_own_pattern_variables() {
    let rules = "(define-syntax m (syntax-rules (keyword) ((_ keyword-a) 1) ((_ keyword (keyword-b ...) . keyword-c) (list keyw|))))";
    assert_eq!(each(&complete(rules).1, "label"), ["keyword-b", "keyword-c"]);
}

#[test]
fn a_plain_file_gets_no_other_implementations_forms() {
    assert!(offers("(defi|)", "define-record-type") && offers("(cons-s|)", "cons-stream"));
    assert!(!offers("(defi|)", "define-public") && !offers("(named|)", "named-lambda"));
    assert!(offers("(use-modules (ice-9 match))\n(defi|)", "define-public"));
}
