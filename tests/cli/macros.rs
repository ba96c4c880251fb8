//! Procedural macros: what they expand to, and what a transformer may not do.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::Folder;

/// Each program of `transformers`, the Scheme that its name says it is for, and what it prints.
fn programs() -> Vec<(PathBuf, String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cli/transformers");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let described = |path: PathBuf| {
        let scheme = path.with_extension("").extension().unwrap().to_str().unwrap().to_owned();
        let printed = std::fs::read_to_string(path.with_extension("txt")).unwrap().trim_end().to_owned();
        (path, scheme, printed)
    };
    let programs: Vec<_> = paths.filter(|path| path.extension().unwrap() != "txt").map(described).collect();
    assert!(programs.len() >= 4);
    programs
}

#[test]
fn each_kind_of_transformer_is_run() {
    for (path, _, printed) in programs() {
        let folder = Folder::with(&[("main.scm", &std::fs::read_to_string(&path).unwrap())]);
        let output = folder.run("run main.scm");
        assert_eq!((output.stdout, output.stderr.as_str()), (printed, ""), "{path:?}");
        assert_eq!(folder.run("macros").stdout, "", "{path:?}");
        assert_eq!(folder.findings("--min-severity warning"), [""; 0], "{path:?}");
    }
}

#[test]
#[ignore = "needs Guile, Chez Scheme, CHICKEN and MIT Scheme"]
fn the_real_schemes_print_the_same() {
    for (path, scheme, printed) in programs() {
        let (program, before, after): (_, &[&str], &[&str]) = match scheme.as_str() {
            "guile" => ("guile", &["--no-auto-compile"], &[]),
            "chez" => ("chezscheme", &["--program"], &[]),
            "chicken" => ("csi", &["-s"], &[]),
            _ => ("mit-scheme", &["--quiet", "--load"], &["--eval", "(exit)"]),
        };
        let output = Command::new(program).args(before).arg(&path).args(after).stdin(Stdio::null()).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), printed, "{path:?}: {output:?}");
    }
}

/// Why the last use of `m` stays opaque, in a program that would get a dead arm if it were expanded to a constant.
fn obstacle(definitions: &str) -> String {
    let text = format!("(use-modules (ice-9 popen))\n{definitions}\n(m)\n(display (if (m) 'yes 'no))");
    let folder = Folder::with(&[("main.scm", &text), ("secret.txt", "#t")]);
    assert_eq!(folder.findings("--min-severity warning"), [""; 0], "{text}");
    let listed = folder.run("macros").stdout;
    assert_eq!(folder.root().read_dir().unwrap().count(), 2, "{text}");
    listed.lines().last().unwrap_or_else(|| panic!("{text} is expanded")).to_owned()
}

#[test]
fn a_transformer_cannot_touch_the_world_or_hang() {
    for (body, reason) in [
        ("(call-with-output-file \"made.txt\" newline) #t", "asks the world"),
        ("(delete-file \"secret.txt\") #t", "asks the world"),
        ("(call-with-input-file \"secret.txt\" read)", "asks the world"),
        ("(false-if-exception (read))", "asks the world"),
        ("(catch #t read (lambda _ #t))", "transformer"),
        ("(read)", "asks the world"),
        ("(< (random 2) 1)", "asks the world"),
        ("(system \"touch made.txt\") #t", "`system`"),
        ("(open-input-pipe \"touch made.txt\") #t", "its transformer"),
        ("(exit)", "asks the world"),
        ("(let again () (again))", "does not finish"),
        ("(let grow ((text \"x\")) (grow (string-append text text)))", "does not finish"),
        ("(let ((ring (list 1))) (set-cdr! ring ring) ring)", "does not finish"),
        ("(list 'if '(m) '(m))", "does not finish"),
        ("car", "not code"),
    ] {
        let listed = obstacle(&format!("(define-macro (m) {body})"));
        assert!(listed.contains(reason), "{body}: {listed}");
    }
}

#[test]
fn a_macro_that_depends_on_the_order_of_expansion_stays_opaque() {
    for definitions in [
        "(define seen #f) (define-macro (m) (let ((old seen)) (set! seen #t) old))",
        "(define-macro m (let ((seen #f)) (lambda () (let ((old seen)) (set! seen #t) old))))",
        "(define table (make-hash-table)) (hash-set! table 1 #t) (define-macro (m) (hash-ref table 1))",
        "(define cell (list #f)) (set-car! cell #t) (define-macro (m) (car cell))",
        "(define on #f) (define-syntax-rule (enable! x) (set! x #t)) (define (f) (enable! on)) (f) (define-macro (m) on)",
    ] {
        let listed = obstacle(definitions);
        assert!(listed.contains("order of expansion"), "{definitions}: {listed}");
    }
}

/// Each line is an input. Gives the lines of output, then the messages of the errors.
fn at_the_prompt(folder: &Folder, inputs: &str) -> Vec<String> {
    let output = folder.run_with(&["repl"], inputs.as_bytes());
    let errors = output.stderr.lines().filter_map(|line| Some(line.split_once(" error: ")?.1));
    output.stdout.lines().chain(errors).map(str::to_owned).collect()
}

#[track_caller]
fn repl_gives(inputs: &str, expected: &[&str]) {
    assert_eq!(at_the_prompt(&Folder::with(&[]), inputs), expected, "{inputs}");
}

#[test]
fn the_repl_runs_transformers() {
    repl_gives("(define (doubled x) (list '* 2 x))\n(define-macro (double x) (doubled x))\n(double 21)", &["42"]);
    repl_gives(
        "(define (swapped form) (syntax-case form () ((_ a b) #'(let ((tmp a)) (set! a b) (set! b tmp)))))
         (define-syntax swap! (lambda (form) (swapped form)))
         (define tmp 1) (define other 2)
         (swap! tmp other)
         (list tmp other)",
        &["(2 1)"],
    );
    repl_gives(
        "(define-syntax twice (er-macro-transformer (lambda (form r c) (list (r 'later) (cadr form) (cadr form)))))
         (define (later a b) (list a b))
         (let ((later 0)) (twice later))",
        &["(0 0)"],
    );
    for (path, _, printed) in programs() {
        let folder = Folder::with(&[("main.scm", &std::fs::read_to_string(&path).unwrap())]);
        assert_eq!(at_the_prompt(&folder, "(load \"main.scm\")").join("\n"), printed, "{path:?}");
    }
}

#[test]
fn a_transformer_sees_what_its_helpers_hold_now() {
    let define = "(define-macro (m) (list 'quote (helper)))\n";
    for (inputs, expected) in [
        ("(define (helper) 1)\n(m)\n(define (helper) 2)\n(m)\n(set! helper list)\n(m)", &["1", "2", "()"][..]),
        ("(define n 1)\n(define (helper) n)\n(define (bump!) (set! n (+ n 1)))\n(m)\n(bump!)\n(m)", &["1", "2"]),
        ("(define a 1)\n(define b a)\n(define a 2)\n(define (helper) b)\n(m)", &["1"]),
        ("(define cell (list 1))\n(define (helper) cell)\n(set-car! cell 2)\n(m)", &["(2)"]),
        ("(define (helper) (abs -1))\n(m)\n(define (abs x) 'mine)\n(m)", &["1", "mine"]),
        (
            "(define (adder n) (lambda (x) (+ x n)))\n(define all (map adder '(1 2)))\n(define (helper) (map (lambda (f) (f 1)) all))\n(m)",
            &["(2 3)"],
        ),
        (
            "(define helper (letrec ((down (lambda (n) (if (= n 0) 'done (down (- n 1)))))) (lambda () (down 3))))\n(m)",
            &["done"],
        ),
        ("(define none (list 'none))\n(define all (list none))\n(define (helper) (eq? none (car all)))\n(m)", &["#t"]),
        ("(define (helper) 1)\n(define helper (error \"no\"))\n(m)", &["1", "no"]),
    ] {
        repl_gives(&format!("{define}{inputs}"), expected);
    }
}

#[test]
fn a_helper_that_cannot_be_known_is_an_error() {
    let define = "(define-macro (m) (list 'quote (helper)))\n";
    for (inputs, reason) in [
        ("(m)", "`helper` is not defined"),
        ("(define (helper) 1)\n(define (helper) 2) (m)", "used `helper` before this input changed it"),
        ("(define n 1)\n(define (helper) n)\n(eval '(set! n 2)) (m)", "used `n` before this input changed it"),
        ("(define (bump!) (set! n 2))\n(define n 1) (define-macro (m) n) (bump!) (m)", "since `n` can change"),
        ("(define n 1)\n(define (helper) (set! n (+ n 1)) n)\n(m)", "since `n` can change"),
        ("(define cell (list 1))\n(define (helper) (set-car! cell 2) 1)\n(m)", "since `cell` can change"),
        ("(define ring (list 1))\n(set-cdr! ring ring)\n(define (helper) (car ring))\n(m)", "within the limit"),
        ("(define (helper) (delete-file \"x\"))\n(m)", "asks the world"),
    ] {
        let lines = at_the_prompt(&Folder::with(&[]), &format!("{define}{inputs}"));
        assert!(matches!(&lines[..], [error] if error.contains(reason)), "{inputs}: {lines:?}");
    }
}

#[test]
fn a_transformer_follows_a_library_that_changes() {
    let library = |value| {
        format!(
            "(define-library (tools) (export helper set-mode!) (import (scheme base))
               (begin (define mode {value}) (define (helper) mode) (define (set-mode! new) (set! mode new))))"
        )
    };
    let rewrite = format!("(with-output-to-file \"tools.sld\" (lambda () (write '{})))", library(3));
    let inputs = format!(
        "(import (tools))\n(define-macro (m) (helper))\n(m)\n(set-mode! 2)\n(m)\n{rewrite}\n(import (tools))\n(m)"
    );
    assert_eq!(at_the_prompt(&Folder::with(&[("tools.sld", &library(1))]), &inputs), ["1", "2", "3"]);
}

#[test]
fn eval_runs_transformers() {
    let text = "(define scale 2)
        (define (scaled x) (list '* scale x))
        (define (here datum) (eval datum (interaction-environment)))
        (here '(define-macro (m x) (scaled x)))
        (write (here '(m 5)))
        (set! scale 3)
        (write (here '(m 5)))
        (here '(define-syntax first (lambda (form) (syntax-case form () ((_ a b) #'(m a))))))
        (write (here '(first 7 never)))
        (here '(define-macro (ask) (read)))
        (here '(ask))";
    let output = Folder::with(&[("main.scm", text)]).run("run main.scm");
    assert_eq!(output.stdout, "101521", "{output:?}");
    assert!(output.stderr.contains("cannot run this: its transformer asks the world"), "{output:?}");
}

#[test]
fn a_run_says_why_a_use_is_opaque() {
    let folder = Folder::with(&[("main.scm", "(define-macro (ask) (read))\n(+ 1 2)\n(ask)")]);
    let output = folder.run("run --values main.scm");
    assert_eq!(output.stdout, "3\n");
    assert!(output.stderr.starts_with("main.scm:3:1: error: cannot run `(ask)`: its transformer asks"), "{output:?}");
}

#[test]
fn expand_keeps_tabs_form_feeds_and_line_ends() {
    let text = "(define-syntax m (syntax-rules () ((_ e) e)))\r\n\u{c}\r\n(display \"a\tb\r\n\")\r\n(m \"\u{c}\")\r\n";
    let expanded = Folder::with(&[("a.scm", text)]).run("expand a.scm").stdout;
    assert_eq!(expanded, text.replace("(m \"\u{c}\")", "\"\u{c}\""));
}
