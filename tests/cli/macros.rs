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
        ("(false-if-exception (read))", "cannot be run sealed"),
        ("(catch #t read (lambda _ #t))", "transformer"),
        ("(read)", "asks the world"),
        ("(< (random 2) 1)", "asks the world"),
        ("(system \"touch made.txt\") #t", "`system`"),
        ("(open-input-pipe \"touch made.txt\") #t", "`open-input-pipe`"),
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

#[test]
fn the_repl_runs_transformers() {
    let input = "(define (doubled x) (list '* 2 x))\n(define-macro (double x) (doubled x))\n(double 21)\n";
    let output = Folder::with(&[]).run_with(&["repl"], input.as_bytes());
    assert!(output.stdout.contains("42"), "{output:?}");
}
