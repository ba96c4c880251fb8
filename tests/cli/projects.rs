//! Macros and libraries, tried by running them, and `check` on code that was written elsewhere.

use std::path::Path;

use crate::support::{Folder, items};

#[track_caller]
fn assert_prints(program: &str, expected: &str) {
    let output = Folder::with(&[("main.scm", program)]).run("run main.scm");
    assert_eq!((output.stdout.as_str(), output.code), (expected, Some(0)), "{}", output.stderr);
}

#[track_caller]
fn assert_rewrites(rules: &str, operands: &str, expected: &str) {
    assert_prints(&format!("(define-syntax m (syntax-rules {rules})) (write (m {operands}))"), expected);
}

#[test]
fn patterns_and_templates() {
    assert_rewrites("() ((_ (a b ...) ...) '((b ... a) ...))", "(1 2 3) (4)", "((2 3 1) (4))");
    assert_rewrites("() ((_ (a ...) ...) '(a ... ...))", "(1 2) () (3)", "(1 2 3)");
    assert_rewrites("() ((_ a ... y z) '(z y a ...))", "1 2 3 4", "(4 3 1 2)");
    assert_rewrites("() ((_ (a ... . r) (b . s)) '(r s a ... . b))", "(1 2 . 3) (4 5 6)", "(3 (5 6) 1 2 . 4)");
    assert_rewrites("() ((_ #(a b ...)) '#(b ... a))", "#(1 2 3)", "#(2 3 1)");
    assert_rewrites("::: () ((_ a :::) '(a ::: ...))", "1 2", "(1 2 ...)");
    assert_rewrites("(...) ((_ a ...) '(a (... ...)))", "1 ...", "(1 (... ...))");
    assert_rewrites("() ((_ a) '(... (a ...)))", "1", "(1 ...)");
    assert_rewrites("() ((_ (a ...) (b ...)) '((a b ...) ...))", "(1 2) (x y z)", "((1 x y z) (2 x y z))");
    assert_rewrites("() ((_ (a b ...) ...) '(((a b) ...) ...))", "(x 1 2 3) (y 4)", "(((x 1) (x 2) (x 3)) ((y 4)))");
    assert_rewrites("(to _) ((_ _) 'blank) ((_ to) 'to) ((_ 1 \"s\") 'data) ((_ . x) 'other)", "1 \"s\"", "data");
    assert_rewrites("() ((_ ... last) 'last)", "1 2 3", "3");
    assert_rewrites("() ((_ f . arguments) (f . arguments))", "+ 1 2", "3");
}

#[test]
fn hygiene() {
    assert_prints(
        "(define-syntax swap! (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp)))))
         (let ((tmp 1) (let 2) (set! 0)) (swap! tmp let) (write (list tmp let)))
         (define-syntax kind (syntax-rules (on) ((_ on) 'literal) ((_ x) 'other)))
         (write (list (kind on) (let ((on 1)) (kind on))))
         (define-syntax counter (syntax-rules () ((_ next) (begin (define n 0) (define (next) (set! n (+ n 1)) n)))))
         (counter a) (counter b) (a) (write (list (a) (b)))
         (define-syntax gather (syntax-rules () ((_ () t ...) (list t ...)) ((_ (e . r) t ...) (let ((u e)) (gather r t ... u)))))
         (write (gather (1 2 3)))
         (let ((f (lambda () 'outer)))
           (write (let-syntax ((f (syntax-rules () ((_) (list (f)))))) (f)))
           (write (letrec-syntax ((f (syntax-rules () ((_) 'inner) ((_ x) (f))))) (f 1))))",
        "(2 1)(literal other)(2 1)(1 2 3)(outer)inner",
    );
}

#[test]
fn a_top_level_name_means_its_latest_definition() {
    assert_prints(
        "(define-syntax v (syntax-rules () ((_) 1))) (write (v))
         (define-syntax v (syntax-rules () ((_) 2))) (write (v))
         (define (v) 3) (write (v))
         (write (abs -4)) (define (abs x) 5) (write (abs -4))",
        "12345",
    );
}

#[test]
fn derived_forms() {
    assert_prints(
        "(define-values (a . rest) (values 1 2 3))
         (write `(,a ,@rest #(,a ,@rest) (b . ,a) `(,(c ,a)) ,@'() . end))
         (write (let ((x 1)) (let-values (((x) 2) ((y) x)) (let*-values (((x) 3) ((z) x)) (list x y z)))))
         (write (list (case 2 ((1) 'one) ((2) => -) (else 'no)) (case 9 (else => -)) (cond (#f 1) (7) (else 2))))
         (write (do ((i 0 (+ i 1)) (kept 'k)) ((= i 2) (list i kept))))
         (write (list (fluid-let ((a 9)) a) a (cond-expand ((and r7rs (not other)) 'ours) (else 'theirs))))
         (write (let ((x '(#0=(1) #0#))) (eq? (car x) (cadr x))))",
        "(1 2 3 #(1 2 3) (b . 1) (quasiquote ((unquote (c 1)))) . end)(3 1 3)(-2 -9 7)(2 k)(9 1 ours)#t",
    );
}

#[test]
fn a_library_runs_once_and_its_macros_keep_their_scope() {
    let folder = Folder::with(&[
        (
            "a.sld",
            "(define-library (a) (export bump! total) (import (scheme base) (scheme write))
               (begin (display 'a) (define n 0) (define (total) n) (define-syntax bump! (syntax-rules () ((_) (set! n (+ n 1)))))))",
        ),
        ("b.sld", "(define-library (b) (export (rename bump! again!)) (import (a)) (begin (bump!)))"),
        ("main.scm", "(import (only (scheme base) define) (scheme write) (a) (b)) (define n 10) (again!) (display (total))"),
    ]);
    assert_eq!(folder.run("run main.scm").stdout, "a2");
}

#[test]
fn cycles_are_named_in_every_file_that_meets_them() {
    let library = |name, other| format!("(define-library ({name}) (export) (import ({other})))");
    let folder =
        Folder::with(&[("a.sld", &library("a", "b")), ("b.sld", &library("b", "a")), ("main.scm", "(import (a))")]);
    assert_eq!(
        folder.findings("."),
        ["a.sld:1:38 syntax-error", "b.sld:1:38 syntax-error", "main.scm:1:9 syntax-error"]
    );
    assert!(folder.run("check main.scm").stdout.contains("import cycle: (a) imports (b) imports (a)"));

    let folder = Folder::with(&[
        ("a.scm", "(define (f) (include \"b.scm\"))"),
        ("b.scm", "(include \"a.scm\")"),
        ("c.scm", "(load \"c.scm\")"),
    ]);
    for file in ["a.scm", "c.scm"] {
        assert!(folder.run(&format!("check {file}")).stdout.contains("includes itself"));
    }
}

#[test]
fn a_file_that_lacks_many_names_or_cannot_be_code_gets_one_hint() {
    let calls: String = (0..20).map(|n| format!("(define (f{n}) (elsewhere-{n}))\n")).collect();
    assert_eq!(Folder::with(&[("part.scm", &calls)]).findings("."), ["part.scm:1:1 unknown-context"]);
    let data = Folder::with(&[("data.scm", "((\"red\" 1 (2 3)) (\"blue\" 4 (5 6)))")]);
    assert_eq!(data.findings("."), ["data.scm:1:1 unknown-context"]);
}

#[test]
fn a_file_that_a_procedure_loads_is_open() {
    let part = "(define (pick flag) (if flag (from-main) 2))\n(pick #t)";
    assert_eq!(
        Folder::with(&[("part.scm", part)]).findings("."),
        ["part.scm:1:31 unbound-variable", "part.scm:1:42 unreachable-branch"]
    );
    let main = "(define (from-main) 1) (define (start) (load \"part.scm\"))";
    assert_eq!(Folder::with(&[("part.scm", part), ("main.scm", main)]).findings("."), ["part.scm:1:1 unknown-context"]);
}

#[test]
#[ignore = "needs Debian's slib, guile-3.0-libs and scheme-chez-srfi"]
fn debian_s_scheme_files_have_just_the_warnings_that_were_found_true() {
    let mut found = Vec::new();
    for corpus in ["/usr/share/guile/3.0", "/usr/share/r6rs", "/usr/share/slib"] {
        assert!(Path::new(corpus).is_dir(), "{corpus} is not installed");
        let output = Folder::with(&[]).run_with(&["check", "--format", "json", corpus], b"");
        assert_eq!(output.code, Some(0), "{}", output.stderr);
        let all = output.json();
        for it in items(&all).iter().filter(|it| it["severity"] == "error" || it["severity"] == "warning") {
            let file = it["file"].as_str().unwrap().trim_start_matches("/usr/share/");
            found.push(format!("{file}:{} {}", it["line"], it["code"].as_str().unwrap()));
        }
    }
    let known = include_str!("debian-warnings.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    assert_eq!(found, known.collect::<Vec<_>>());
}

#[test]
fn racket_files_are_read_in_the_teaching_languages_and_counted_otherwise() {
    let mistake = "(define (f x) x)\n(f)\n";
    let (sicp, eopl) = (format!(";; Exercise 1\r\n#lang sicp\n{mistake}"), format!("#lang eopl\n{mistake}"));
    let folder =
        Folder::with(&[("a.rkt", &sicp), ("b.rkt", &eopl), ("c.rkt", &format!("#lang typed/racket\n{mistake}"))]);
    assert_eq!(folder.findings("."), ["a.rkt:4:1 wrong-arity", "b.rkt:3:1 wrong-arity"]);
    assert!(folder.run("check").stderr.contains("skipped 1 Racket file that is not in `#lang sicp` or `#lang eopl`"));
}

#[test]
fn a_named_implementation_chooses_the_clause_and_a_run_chooses_its_own() {
    let program = "(cond-expand (guile (car 1 2)) (else (display \"ours\")))";
    let folder = Folder::with(&[("main.scm", program)]);
    assert!(folder.findings("main.scm").is_empty());
    folder.write("schemeflow.toml", "implementation = \"guile\"");
    assert_eq!(folder.findings("main.scm"), ["main.scm:1:21 wrong-arity"]);
    assert_eq!(folder.run("run main.scm").stdout, "ours");
    folder.write("schemeflow.toml", "implementation = \"gule\"");
    assert!(folder.run("check").stderr.contains("expected one of `chez`"));
}
