//! Which findings are shown: optional codes, `allow` comments and `--min-severity`.

use crate::support::Folder;

const SHELF: &str = "(define-library (shelf) (export put! (rename take fetch) size) (import (scheme base))
  (begin (define (put! x) x) (define (take x) (car x)) (define (size x) (length x))))";
const USER: &str = "(import (scheme base) (prefix (shelf) s:))\n(s:put! (s:fetch '(1)))\n";

#[test]
fn an_unused_export_is_reported_once_a_severity_is_stated() {
    let folder = Folder::with(&[("shelf.sld", SHELF), ("main.scm", USER)]);
    assert!(folder.findings(".").is_empty());
    folder.write("schemeflow.toml", "[severities]\nunused-export = \"hint\"");
    assert_eq!(folder.findings("."), ["shelf.sld:1:58 unused-export"]);
    folder.write("other.scm", "(import (scheme base) (shelf))\n(size '())\n");
    assert!(folder.findings(".").is_empty());
}

#[test]
fn an_allow_comment_that_silences_nothing_is_reported() {
    let text = "(define (f x) 1) ; schemeflow: allow unused-variable, wrong-type
;; schemeflow: allow wrong-arity
(f 1)
(f 2) ; schemeflow: allow wrong-arty
(f 3) ; schemeflow: allow possibly-false
;; schemeflow: allow unbound-variable
";
    let folder = Folder::with(&[("a.scm", text)]);
    assert_eq!(folder.findings("."), ["a.scm:2:1 unused-allow", "a.scm:4:7 unused-allow", "a.scm:6:1 unused-allow"]);
    assert!(folder.run("check").stdout.contains("`wrong-arty` is not the code of a finding"));
}

#[test]
fn a_least_severity_hides_findings_and_keeps_the_exit_code() {
    let folder = Folder::with(&[("a.scm", "(define (f x) (car 1))\n")]);
    assert_eq!(folder.findings("."), ["a.scm:1:12 unused-variable", "a.scm:1:20 wrong-type"]);
    assert_eq!(folder.findings("--min-severity warning ."), ["a.scm:1:20 wrong-type"]);
    let output = folder.run("check --min-severity error --deny-warnings");
    assert_eq!((output.code, output.stdout.as_str()), (Some(1), ""));
    assert!(output.stderr.contains("2 lesser findings not shown"), "{}", output.stderr);
}

#[test]
fn procedures_in_a_circle_are_unused_only_if_nothing_leads_into_it() {
    let circle = "(import (scheme base))
(define (a) (define (inner) (b)) (inner))
(define (b) (leaf) (a))
(define (leaf) (leaf))
";
    let unused = |text: &str| {
        let mut found = Folder::with(&[("a.scm", text)]).findings(".");
        found.retain(|it| it.ends_with("unused-variable"));
        found
    };
    assert_eq!(unused(circle), ["a.scm:2:10 unused-variable", "a.scm:3:10 unused-variable"]);
    assert_eq!(unused(&format!("{circle}(define (start) (a))")), ["a.scm:5:10 unused-variable"]);
    assert!(unused(&format!("{circle}(b)")).is_empty());
}

#[test]
fn facts_about_an_included_file_have_what_each_program_passes() {
    let folder = Folder::with(&[
        ("part.scm", "(define (call f) (f))"),
        ("lib.sld", "(define-library (lib) (export call) (import (scheme base)) (include \"part.scm\"))"),
        ("importer.scm", "(import (scheme base) (lib)) (define (one) 1) (call one)"),
        ("loader.scm", "(load \"part.scm\") (define (two) 2) (call two)"),
    ]);
    let facts = folder.run("facts --callers part.scm").stdout;
    assert!(facts.contains("importer.scm") && facts.contains("loader.scm"), "{facts}");
}

#[test]
fn explaining_what_an_importer_passes_mentions_callers() {
    let folder = Folder::with(&[("shelf.sld", SHELF), ("main.scm", USER)]);
    assert!(folder.run("explain shelf.sld:2:52").stderr.contains("--callers"));
    assert!(!folder.run("explain --callers shelf.sld:2:52").stderr.contains("--callers"));
    assert!(!folder.run("explain shelf.sld:2:48").stderr.contains("--callers"));
}

#[test]
fn a_failed_lookup_is_reported_once_a_severity_is_stated() {
    let text = "(define (price item table) (cdr (assoc item table)))
(define (parse text) (string->number text))
(define (twice text) (let ((n (parse text))) (* 2 n)))
(define (safe item table) (let ((entry (assq item table))) (if entry (cdr entry) 0)))
(define (or-zero text) (+ 1 (or (parse text) 0)))
";
    let folder = Folder::with(&[("a.scm", text)]);
    assert!(folder.findings(".").is_empty());
    folder.write("schemeflow.toml", "[severities]\npossibly-false = \"warning\"");
    assert_eq!(folder.findings("."), ["a.scm:1:33 possibly-false", "a.scm:3:51 possibly-false"]);
}

#[test]
fn a_literal_that_a_library_changes_is_reported_at_the_program_s_call() {
    let library = "(define-library (grid) (export clear!) (import (scheme base))
  (begin (define (clear! cells) (vector-fill! cells 0))))";
    let program = "(import (scheme base) (grid))\n(clear! #(1 2))\n";
    assert_eq!(Folder::with(&[("grid.sld", library), ("a.scm", program)]).findings("."), ["a.scm:2:1 literal-changed"]);
}

#[test]
fn a_repeated_test_is_a_warning_even_if_no_call_gets_to_it() {
    let folder = Folder::with(&[("a.scm", "(define (f n) (cond ((> n 0) 1) ((> n 0) 2) (else 3)))\n(f 1)\n")]);
    assert_eq!(folder.findings("--min-severity warning ."), ["a.scm:1:33 unreachable-branch"]);
}
