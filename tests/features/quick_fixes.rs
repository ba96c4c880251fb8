//! Each fix is applied, and must leave its diagnostic gone.

use serde_json::json;

use crate::support::{Client, Document, Folder, each, editing, find, items};

fn warnings(client: &mut Client, document: &Document) -> usize {
    items(&client.diagnostics(document)).iter().filter(|found| found["severity"] != 4).count()
}

/// The text after the action whose title starts with `title`, at a snippet.
fn fixed(text: &str, snippet: &str, title: &str) -> String {
    let (mut client, mut document) = editing(text);
    let before = warnings(&mut client, &document);
    let start = find(text, snippet).start;
    let mut params = document.over(start..start);
    params["context"] = json!({ "diagnostics": [] });
    let actions = client.request("textDocument/codeAction", params);
    let action = items(&actions).iter().find(|action| action["title"].as_str().unwrap().starts_with(title));
    let fixed = document.edited(&action.unwrap_or_else(|| panic!("{actions}"))["edit"]["changes"][&document.uri]);
    client.edit(&mut document, 0..text.len(), &fixed);
    assert_eq!(warnings(&mut client, &document), before - 1, "{fixed}");
    fixed
}

#[test]
fn an_if_gives_way_to_its_live_arm() {
    assert_eq!(fixed("(display (if (pair? '(1)) 'yes 'no))", "'no", "Replace"), "(display 'yes)");
    assert_eq!(fixed("(define x 1) (list(if #f 'no x)x)", "'no", "Replace"), "(define x 1) (list x x)");
    assert_eq!(fixed("(list (if (null? '(1)) 'no))", "'no", "Replace"), "(list (if #f #f))");
}

#[test]
fn a_test_with_effects_is_kept() {
    let program = "(define (log!) (display 1) #t)\n(display (if (log!) 'yes 'no))";
    assert!(fixed(program, "'no", "Replace").ends_with("(display (begin (log!) 'yes))"));
}

#[test]
fn an_allow_comment_goes_where_it_is_safe() {
    let allow = "; schemeflow: allow unbound-variable";
    assert_eq!(
        fixed("(begin\r\n  (list (gone)))", "gone", "Allow"),
        format!("(begin\r\n  ;{allow}\r\n  (list (gone)))")
    );
    assert_eq!(
        fixed("(list 1\n      2 gone) ; two\n", "gone", "Allow"),
        format!("(list 1\n      2 gone) ; two {allow}\n")
    );
    assert_eq!(
        fixed("(list 1\n 2 gone \"a\nb\")", "gone", "Allow"),
        format!("(list 1\n 2 \n ;{allow}\n gone \"a\nb\")")
    );
}

#[test]
fn a_second_allow_comment_can_end_the_same_line() {
    let program = "(list 1\n 2 (if #t gone 'no)) ; schemeflow: allow unreachable-branch\n";
    assert!(fixed(program, "gone", "Allow").ends_with("unreachable-branch ; schemeflow: allow unbound-variable\n"));
}

#[test]
fn a_suggested_name_is_taken() {
    assert_eq!(fixed("(dispaly 1)", "dispaly", "Change to"), "(display 1)");
}

#[test]
fn a_missing_import_is_added() {
    let fixed = fixed("(import (scheme base))\n(display 1)\n", "display", "Import");
    assert!(fixed.contains("(scheme write)") && fixed.ends_with("\n(display 1)\n"), "{fixed}");
}

#[test]
fn a_missing_import_is_added_as_each_implementation_writes_it() {
    for (text, name, addition) in [
        ("(define-module (m))\n(fold + 0 '())", "fold", "(define-module (m)\n  #:use-module (srfi srfi-1))"),
        ("(define-module (m))\n(map car (fold cons '() '()))", "fold", "((srfi srfi-1) #:select (fold))"),
        ("(use-modules (ice-9 format))\n(match 1 (x x))", "match", "(use-modules (ice-9 format) (ice-9 match))"),
        ("(module m () (import scheme) (printf \"a\"))", "printf", "(import scheme (chicken format))"),
        ("(library (m) (export) (import (rnrs)) (set-car! (list 1) 2))", "set-car!", "(rnrs) (rnrs mutable-pairs)"),
        ("#lang racket/base\n(first (list 1))", "first", "(require racket/list)\n"),
    ] {
        let fixed = fixed(text, name, "Import");
        assert!(fixed.contains(addition), "{fixed}");
    }
}

#[test]
fn a_module_of_the_project_is_offered_unless_it_imports_this_one() {
    let main = "(define-module (main))\n(area 1)";
    let files = [
        ("main.scm", main),
        ("shapes.scm", "(define-module (shapes)) (define-public (area r) r)"),
        ("user.scm", "(define-module (user) #:use-module (main)) (define-public (area r) r)"),
    ];
    let mut client = Client::start(Folder::with(&files));
    let document = client.open("main.scm");
    let start = find(main, "area").start;
    let mut params = document.over(start..start);
    params["context"] = json!({ "diagnostics": [], "only": ["quickfix"] });
    let actions = client.request("textDocument/codeAction", params);
    assert_eq!(each(&actions, "title"), ["Import (shapes)", "Allow unbound-variable here"]);
}

#[test]
fn a_name_that_a_sibling_defines_is_loaded_from_it() {
    let files = [
        ("a.scm", "(define (area r) r)"),
        ("b.scm", ";; Circles\n(display (area 1))\n"),
        ("c.scm", "(define areas 1)"),
    ];
    let mut client = Client::start(Folder::with(&files));
    let mut document = client.open("b.scm");
    assert_eq!(each(&client.diagnostics(&document), "message"), ["`area` is not defined; a.scm defines it"]);
    let start = find(files[1].1, "area").start;
    let mut params = document.over(start..start);
    params["context"] = json!({ "diagnostics": [] });
    let action = &client.request("textDocument/codeAction", params)[0];
    let fixed = document.edited(&action["edit"]["changes"][&document.uri]);
    assert_eq!(fixed, ";; Circles\n(load \"a.scm\")\n\n(display (area 1))\n");
    client.edit(&mut document, 0..files[1].1.len(), &fixed);
    assert_eq!(warnings(&mut client, &document), 0);
}

#[test]
fn another_word_is_not_taken_for_a_slip() {
    let (mut client, document) = editing("(define (set-value x) x) (define tree1 1) (list get-value tree2 set-vaule)");
    let messages = [
        "`get-value` is not defined",
        "`tree2` is not defined",
        "`set-vaule` is not defined; did you mean `set-value`?",
    ];
    assert_eq!(each(&client.diagnostics(&document), "message"), messages);
}

fn titles(files: &[(&str, &str)], snippet: &str) -> Vec<String> {
    let mut client = Client::start(Folder::with(files));
    let document = client.open(files[0].0);
    let mut params = document.over(find(&document.text, snippet));
    params["context"] = json!({ "diagnostics": [], "only": ["quickfix"] });
    each(&client.request("textDocument/codeAction", params), "title").into_iter().map(str::to_owned).collect()
}

#[test]
fn no_fix_is_offered_that_would_change_the_program() {
    let programs = [
        "(define-syntax say (syntax-rules () ((_ e) (begin (write 'e) e)))) (say (if (pair? '(1)) 1 'no))",
        "(define x 1) (let () (if (pair? '(1)) (begin (define x 2) (write x)) 'no) x)",
        "(define (f begin) (if (pair? (list (display begin))) 1 'no)) (f 1)",
    ];
    for program in programs {
        assert_eq!(titles(&[("main.scm", program)], "'no"), ["Allow unreachable-branch here"], "{program}");
    }
    let unused = [("b.scm", "(define (f) (area 1)) (newline)"), ("a.scm", "(define (area r) r) (display 1)")];
    assert_eq!(titles(&unused, "area"), ["Allow unbound-variable here"]);
}

#[test]
fn an_import_takes_no_name_that_the_file_has() {
    let program = "(import (scheme base)) (define (write x) x) (display (write 1))";
    assert_eq!(titles(&[("main.scm", program)], "display")[0], "Import (only (scheme write) display)");
}

/// The text after the fix with this title, at a snippet of the first file.
fn after(files: &[(&str, &str)], snippet: &str, title: &str) -> Option<String> {
    let mut client = Client::start(Folder::with(files));
    let document = client.open(files[0].0);
    let start = find(&document.text, snippet).start;
    let mut params = document.over(start..start);
    params["context"] = json!({ "diagnostics": [], "only": ["quickfix"] });
    let actions = client.request("textDocument/codeAction", params);
    let action = items(&actions).iter().find(|action| action["title"].as_str().unwrap().starts_with(title))?;
    Some(document.edited(&action["edit"]["changes"][&document.uri]))
}

fn assert_fixes(title: &str, cases: &[(&str, &str, Option<&str>)]) {
    for &(text, snippet, wanted) in cases {
        assert_eq!(after(&[("main.scm", text)], snippet, title).as_deref(), wanted, "{text}");
    }
}

#[test]
fn a_live_arm_keeps_its_comments_and_is_indented() {
    assert_fixes(
        "Replace",
        &[
            (
                "(define (f)\n  (if (pair? '(1))\n      ;; Always.\n      (list 1\n            2)\n      'no))\n(f)",
                "'no",
                Some("(define (f)\n  ;; Always.\n  (list 1\n        2))\n(f)"),
            ),
            (
                "(define (f)\n  (newline)\n  (if (null? '(1)) 'no)\n  1)\n(f)",
                "'no",
                Some("(define (f)\n  (newline)\n  1)\n(f)"),
            ),
        ],
    );
}

#[test]
fn an_added_import_leaves_a_comment_on_its_line() {
    assert_fixes(
        "Import",
        &[
            (
                "(import (scheme base)\n        (scheme cxr)) ; lists\n(display (caddr '(1 2 3)))",
                "display",
                Some("(import (scheme base)\n        (scheme cxr) (scheme write)) ; lists\n(display (caddr '(1 2 3)))"),
            ),
            (
                "(define-module (m)) ; mine\n(fold + 0 '())",
                "fold",
                Some("(define-module (m) #:use-module (srfi srfi-1)) ; mine\n(fold + 0 '())"),
            ),
        ],
    );
}

#[test]
fn what_is_unused_is_removed_unless_it_has_an_effect() {
    assert_fixes(
        "Remove",
        &[
            ("(let ((a 1)\n      (idle 2))\n  a)", "idle", Some("(let ((a 1))\n  a)")),
            ("(display (let ((idle (list 2))) ; why\n           1))", "idle", Some("(display ; why\n 1)")),
            (
                "(import (scheme base))\n(define (idle n) (idle n))\n(newline)",
                "idle",
                Some("(import (scheme base))\n(newline)"),
            ),
            ("(let ((idle (read))) 1)", "idle", None),
            ("(define (f p) (let ((idle (car p))) 1)) (f (read))", "idle", None),
            ("(define (f idle) 1) (f 1)", "idle", None),
        ],
    );
}

#[test]
fn an_unused_import_is_removed() {
    assert_fixes(
        "Remove",
        &[
            (
                "(import (scheme base) (scheme char))\n(newline)",
                "(scheme char)",
                Some("(import (scheme base))\n(newline)"),
            ),
            (
                "(import (only (scheme base) car newline))\n(newline)",
                "car",
                Some("(import (only (scheme base) newline))\n(newline)"),
            ),
            ("(import (scheme base) (prefix (scheme char) c:))\n(c:char-upcase #\\a)", "(prefix", None),
            (
                "(define-module (m)\n  #:use-module (srfi srfi-1)\n  #:use-module (ice-9 match))\n(match 1 (x x))",
                "(srfi",
                Some("(define-module (m)\n  #:use-module (ice-9 match))\n(match 1 (x x))"),
            ),
            (
                "(use-modules ((srfi srfi-1) #:select (fold (last . end))))\n(end '(1))",
                "fold",
                Some("(use-modules ((srfi srfi-1) #:select ((last . end))))\n(end '(1))"),
            ),
            // Loading it replaces the `format` of every module.
            ("(use-modules (ice-9 format))\n(newline)", "(ice-9", None),
        ],
    );
    let main = ("main.scm", "(import (scheme base) (l))\n(newline)");
    let library =
        |body| format!("(define-library (l) (import (scheme base)) (export f) (begin (define (f) 1) {body}))");
    assert_eq!(after(&[main, ("l.sld", &library(""))], "(l)", "Remove").unwrap(), "(import (scheme base))\n(newline)");
    assert_eq!(after(&[main, ("l.sld", &library("(newline)"))], "(l)", "Remove"), None);
}

#[test]
fn a_closer_goes_where_the_indentation_says() {
    assert_fixes(
        "Close",
        &[
            (
                "(define (f x)\n  (let ((y (+ x 1)) ; one\n    (* y y)))\n(f 1)",
                "(define",
                Some("(define (f x)\n  (let ((y (+ x 1))) ; one\n    (* y y)))\n(f 1)"),
            ),
            ("(let ([a 1\n      [b 2])\n  (list a b\n", "(let", Some("(let ([a 1]\n      [b 2])\n  (list a b))\n")),
            ("(list (list (list 1\n 2) 3)", "(list", None),
        ],
    );
}

#[test]
fn a_let_that_hides_a_name_from_its_bindings_is_changed() {
    let (mut client, document) = editing("(let ((a 1) (b a)) b)");
    let message = "`a` is not defined here: a `let` binds its names only in its body; use `let*`";
    assert!(each(&client.diagnostics(&document), "message").contains(&message));
    assert_fixes(
        "Change to let",
        &[
            ("(let ((a 1)\n      (b a))\n  b)", "a@2", Some("(let* ((a 1)\n       (b a))\n  b)")),
            ("(let ((f (lambda () (f)))) f)", "f@2", Some("(letrec ((f (lambda () (f)))) f)")),
            ("(let ((b a) (a 1)) b)", "a", None),
            ("(define c 0) (let ((c 1) (a 1) (b (+ a c))) b)", "a@2", None),
        ],
    );
}
