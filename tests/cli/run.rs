//! `schemeflow run`

use crate::support::{Folder, Output};

fn run(text: &str, options: &str) -> Output {
    Folder::with(&[("main.scm", text)]).run(&format!("run main.scm {options}"))
}

#[test]
fn a_program_gets_its_input_arguments_and_files() {
    let text = r#"(with-output-to-file "out.txt" (lambda () (write (list (read) (command-line)))))
                  (display (call-with-input-file "out.txt" read-line))
                  (exit 3)"#;
    let output = Folder::with(&[("main.scm", text)]).run_with(&["run", "main.scm", "--", "-x"], b"(a\n 1)");
    assert_eq!((output.stdout.as_str(), output.code), (r#"((a 1) ("main.scm" "-x"))"#, Some(3)));
}

/// The expected output is Racket's.
#[test]
fn rackets_loops_give_what_racket_gives() {
    let output = run(include_str!("loops/for.rkt"), "");
    assert_eq!(output.stdout.trim_end(), include_str!("loops/for.txt").trim_end(), "{}", output.stderr);
}

#[test]
fn an_error_has_a_position_and_a_call_trace() {
    let text = "(define (sum xs)\n  (+ (car xs) (sum (cdr xs))))\n(display \"start\")\n(display (sum '(1 2 3)))\n";
    let output = run(text, "");
    let expected = "main.scm:2:6: error: car: expected a pair, but got ()\n  \
                    in (sum (cdr xs)) at main.scm:2:15, 3 times\n  \
                    in (sum '(1 2 3)) at main.scm:4:10\n";
    assert_eq!((output.stdout.as_str(), output.stderr.as_str(), output.code), ("start", expected, Some(1)));
}

#[test]
fn each_way_to_stop_says_where_and_why() {
    for (text, expected) in [
        ("(define (f) (error \"bad:\" \"\\x1b;\"))\n(f)", "1:13: error: bad: \"\\x1b;\""),
        ("(list (map car '(1)))", "1:7: error: car: expected a pair, but got 1"),
        ("(guard (e (#f 0)) (raise 'lost))", "1:19: error: uncaught exception: lost"),
        ("(frame () (test (p) 1 (fail)))", "1:23: error: the program reached (fail)"),
        ("(define a b) (define b 1)", "1:11: error: `b` is used before it is defined"),
        ("(dispaly 1)", "1:2: error: `dispaly`"),
        ("(make-string 99999999999)", "1:1: error: out of memory"),
    ] {
        let output = run(text, "");
        assert!(output.stderr.starts_with(&format!("main.scm:{expected}")) && output.code == Some(1), "{output:?}");
    }
}

#[test]
fn a_program_with_a_syntax_error_is_not_started() {
    let output = run("(display 1)\n(if)\n", "");
    assert!(output.stdout.is_empty() && output.stderr.starts_with("main.scm:2:1: error:"), "{output:?}");
    assert_eq!((output.code, Folder::with(&[]).run("run absent.scm").code), (Some(1), Some(2)));
}

#[test]
fn a_strict_library_serves_by_need_code() {
    let library = "(define-library (tools) (export second-of ignore) (import (scheme base))
                     (begin (define (second-of xs) (* 2 (cadr xs))) (define (ignore x) 0)))";
    let main = "(import (schemeflow lazy) (scheme write) (tools))
                (define (from n) (cons n (from (+ n 1))))
                (display (second-of (from 20)))
                (ignore (display 'strict))";
    let folder = Folder::with(&[("lib/tools.sld", library), ("src/main.scm", main)]);
    assert_eq!(folder.run("run -L lib src/main.scm").stdout, "42strict");
}

#[test]
fn the_trace_shows_control_environment_and_continuation() {
    let output = run("(define (f x) x)\n(display (frame (p) (f 1)))", "--trace");
    assert_eq!(output.stdout, "1");
    assert!(output.stderr.contains("eval   x | env [x=1] | kont [(f 1)] | enabled [p]\n"), "{}", output.stderr);
}

#[test]
fn postponed_thunks_are_made_after_the_operator() {
    let is_thunk_first = |options| {
        let trace = run("(import (schemeflow lazy)) ((lambda (x) x) (+ 1 2))", options).stderr;
        trace.find("value  #<thunk>").unwrap() < trace.find("value  #<procedure>").unwrap()
    };
    assert!(is_thunk_first("--trace") && !is_thunk_first("--trace --postpone-thunks"));
}

#[test]
fn eval_and_load_share_the_top_level() {
    let text = r#"(define base 10)
        (define (here datum) (eval datum (interaction-environment)))
        (here '(define (twice x) (* 2 (later x))))
        (here '(define-syntax both (syntax-rules () ((_ e) (list e e)))))
        (load (string-append "more" ".scm"))
        (write (here '(both (twice 1))))
        (write (map (eval '(lambda (x) (case x ((a) '(1 "s")) (else x))) (environment '(scheme base))) '(a b)))
        (write (guard (e ((symbol? e) e)) (here '(begin (set! base 0) (dynamic-wind list (lambda () (raise 'up)) newline)))))
        (write (list base (guard (e (#t (error-object? e))) (here '(if))) (here '(eval '(+ 1 2) system-global-environment))))
        (eval 'base (environment '(scheme base)))"#;
    let output = Folder::with(&[("main.scm", text), ("more.scm", "(define (later x) (+ x base))")]).run("run main.scm");
    assert_eq!(output.stdout, "(22 22)((1 \"s\") b)\nup(0 #t 3)", "{output:?}");
    assert!(output.stderr.starts_with("main.scm:10:9: error: `base` is used before it is defined"), "{output:?}");
}

#[test]
fn eval_takes_data_and_keeps_what_they_define() {
    let text = r#"(define (here datum) (eval datum (interaction-environment)))
        (define (refusal datum) (guard (e (#t (error-object-message e))) (here datum)))
        (define ring (list 1 2))
        (set-cdr! (cdr ring) ring)
        (here '(define-record-type point (point x) point? (x point-x)))
        (here '(define-syntax define-getter (syntax-rules () ((_ name) (define-syntax name (syntax-rules () ((_ p) (point-x p))))))))
        (here '(define-getter get))
        (write (here `(list (get (point 1/3)) ',ring '#(|a b| #u8(1)) ,(expt 10 20))))
        (write (refusal (list car 1)))
        (write (string? (refusal (let nest ((n 100000) (x 1)) (if (= n 0) x (nest (- n 1) (list x)))))))"#;
    let expected =
        r##"(1/3 #0=(1 2 . #0#) #(|a b| #u8(1)) 100000000000000000000)"eval: #<procedure car> is not code"#t"##;
    let output = run(text, "");
    assert_eq!(output.stdout, expected, "{output:?}");
}

#[test]
fn top_level_values_are_shown_when_asked_for() {
    let text = "(define (square x) (* x x))\n(display \"start\")\n(square 4)\n(values 'a \"b\")";
    assert_eq!(run(text, "--values").stdout, "start\n16\na\n\"b\"\n");
    assert_eq!(run(text, "").stdout, "start");
}

#[test]
fn the_status_can_be_printed_instead() {
    let output = run("(exit 3)", "--print-status");
    assert_eq!((output.stderr.as_str(), output.code), ("schemeflow: the program ended with status 3\n", Some(0)));
}

#[test]
fn load_reads_its_file_when_it_is_called() {
    let write = |code| format!("(with-output-to-file \"made.scm\" (lambda () (write '{code})))");
    let (first, second) = (write("(define (f) 1)"), write("(define-syntax f (syntax-rules () ((_) 2)))"));
    let text =
        format!("{first} (load \"made.scm\") (display (f)) (begin {second} (load \"made.scm\")) (display (f)) 'end");
    let folder = Folder::with(&[("src/main.scm", &text), ("outer.scm", "(load \"src/main.scm\") (exit 3)")]);
    // The second run finds the file that the first one left.
    for arguments in ["run src/main.scm", "run src/main.scm", "run outer.scm"] {
        let output = folder.run(arguments);
        assert_eq!((output.stdout.as_str(), output.stderr.as_str()), ("12", ""));
    }
    assert_eq!(folder.run("run outer.scm").code, Some(3));
    assert_eq!(folder.run("run --values src/main.scm").stdout, "12\nend\n");
    assert_eq!(run(&format!("{first} (define (g) (load \"made.scm\")) (g) (display (f))"), "").stdout, "1");
    let failing = run(&format!("{}\n(load \"made.scm\")", write("(list (car 0))")), "");
    assert!(failing.stderr.starts_with("made.scm:1:7: error: car") && failing.code == Some(1), "{failing:?}");
    assert!(run(&format!("{first} (load \"main.scm\")"), "").stderr.contains("files load one another"));
}

#[test]
fn what_is_missing_is_named_with_its_line() {
    let library = "(define-library (q) (import (scheme base)) (export a)\n(cond-expand (guile (import (guile))))
                     (begin (define a 1))) (import (scheme base) (q)) a";
    for (text, expected) in [
        ("1\n(load \"absent.scm\")", "2:1: error: cannot find the file \"absent.scm\""),
        ("1\n(include \"absent.scm\")", "2:10: error: cannot find the file \"absent.scm\""),
        (
            "(import (scheme base)\n(absent))\n(f 1)",
            "3:1: error: cannot run `(f 1)`: `(absent)`, on line 2 of main.scm",
        ),
        (
            "1\n(cond-expand (guile 1))",
            "2:1: error: cannot run `(cond-expand (guile 1))`: it has no clause for schemeflow",
        ),
        (library, "2:1: error: cannot run `(cond-expand (guile (import (guile))))`: it has no clause for schemeflow"),
    ] {
        let output = run(text, "");
        assert!(output.stderr.starts_with(&format!("main.scm:{expected}")) && output.code == Some(1), "{output:?}");
    }
}
