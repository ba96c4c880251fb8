//! Where a run stops by itself: at breakpoints, errors and denials.

use serde_json::{Value, json};

use super::client::{Adapter, debugging};
use crate::support::items;

#[test]
fn a_breakpoint_moves_to_the_first_code_that_runs() {
    let text =
        "(define (square x) (* x x))\n(define (cube x)\n  ;; Three.\n  (* x\n     x\n     (square x)))\n(cube 2)\n\n";
    let mut adapter = Adapter::launched(&[("main.scm", text)], json!({}));
    let lines =
        |set: Value| json!(items(&set).iter().map(|it| json!([it["line"], it["verified"]])).collect::<Vec<_>>());
    let set = adapter.set_breakpoints("main.scm", json!([{ "line": 1 }, { "line": 2 }, { "line": 5 }, { "line": 8 }]));
    assert_eq!(lines(set.clone()), json!([[1, true], [4, true], [5, true], [8, false]]));
    assert_eq!(lines(adapter.set_breakpoints("other.scm", json!([{ "line": 1 }]))), json!([[1, false]]));
    adapter.ask("configurationDone", Value::Null);
    assert_eq!(adapter.stop()["hitBreakpointIds"], json!([set[1]["id"]]));
    assert_eq!(adapter.walk("continue", 2), ["x", "(* x x)"]);
    assert_eq!(adapter.stack(), ["square:1", "cube:6", "top level:7"]);
    assert_eq!(adapter.finish(), 0);
}

#[test]
fn a_column_chooses_among_the_expressions_of_a_line() {
    let mut adapter = debugging("(for-each (lambda (x) (display x)) '(1 2))");
    let source = json!({ "path": adapter.folder.path("main.scm") });
    let possible = adapter.ask("breakpointLocations", json!({ "source": source, "line": 1 }));
    assert_eq!(possible["breakpoints"], json!([{ "line": 1, "column": 1 }, { "line": 1, "column": 23 }]));
    adapter.set_breakpoints("main.scm", json!([{ "line": 1, "column": 23 }]));
    assert_eq!((adapter.walk("continue", 1), adapter.locals()), (vec!["(display x)".to_owned()], "x=1".to_owned()));
    adapter.set_breakpoints("main.scm", json!([]));
    assert_eq!(adapter.finish(), 0);
}

#[test]
fn a_condition_chooses_the_stop_and_changes_nothing() {
    let mut adapter = debugging(
        "(define calls 0)
         (define (is-late? i) (set! calls (+ calls 1)) (> i 1998))
         (do ((i 0 (+ i 1))) ((= i 2000))
           (- i) ;! (= i (* 2 500))
           (+ i)) ;! (and (> i 1990) (is-late? i))
         (display calls)",
    );
    assert_eq!(adapter.locals(), "i=1000");
    adapter.go("continue");
    assert_eq!(adapter.locals(), "i=1999");
    assert_eq!((adapter.finish(), adapter.output("stdout")), (json!(0), "0".to_owned()));
}

#[test]
fn a_condition_that_fails_stops_and_says_so() {
    let mut adapter = debugging("(define (f x)\n x) ;! (car x)\n(guard (e (#t 'caught)) (f 5))");
    assert_eq!(adapter.output("console"), "the condition ` (car x)` failed: car: expected a pair, but got 5\n");
    let unread = adapter.set_breakpoints("main.scm", json!([{ "line": 2, "condition": "(= x" }]));
    assert_eq!(unread[0]["verified"], false);
}

#[test]
fn it_stops_in_libraries_loaded_files_and_macros() {
    let library = "(define-library (lib) (import (scheme base)) (export (rename half halve) twice)
        (begin (define divisor 2)
               (define (half n)
                 (/ n divisor)) ;! (> n divisor)
               (define-syntax twice
                 (syntax-rules ()
                   ((_ form) (let ((first form))
                               (list first form))))))) ;!";
    let main = "(import (scheme base) (scheme load) (prefix (lib) lib:))
        (load \"part.scm\")
        (define divisor 'mine)
        (let ((first 8))
          (lib:twice
            (lib:halve first))) ;!";
    let files = [("main.scm", main), ("lib.sld", library), ("part.scm", "1\n(+ 1 2) ;!")];
    let mut adapter = Adapter::launched(&files, json!({}));
    files.iter().for_each(|(name, _)| _ = adapter.mark(name));
    adapter.ask("configurationDone", Value::Null);
    adapter.stop();
    assert_eq!(adapter.code(), "(+ 1 2)");
    assert_eq!(adapter.walk("continue", 2), ["(lib:halve first)", "(/ n divisor)"]);
    assert_eq!(
        [adapter.evaluate("(half divisor)"), adapter.scope(0, "Globals")],
        ["1", "divisor=2 half=#<procedure half>"]
    );
    assert_eq!(
        adapter.evaluate_in(1, "watch", "(cons divisor (lib:twice (lib:halve 8)))").unwrap()["result"],
        "(mine 4 4)"
    );
    assert_eq!(adapter.walk("continue", 2), ["(list first form)", "(lib:halve first)"]);
    assert_eq!(adapter.locals(), "first=8");
}

#[test]
fn a_form_of_a_template_stops_once_for_each_use() {
    let mut adapter = debugging(
        "(define-syntax sign (syntax-rules () ((_ n)
           (cond ((< n 0) -1) ((> n 0) 1) (else 0))))) ;!
         (display (sign 0))",
    );
    assert_eq!(adapter.finish(), 0);
}

#[test]
fn an_uncaught_error_stops_in_the_frame_that_raised_it() {
    for (failure, message) in [
        ("(error \"too big:\" n)", "too big: 3"),
        ("(raise 'oops)", "uncaught exception: oops"),
        ("(vector-ref (vector) n)", "vector-ref: expected an index below 0, but got 3"),
        ("(eval `(car ,n) (interaction-environment))", "car: expected a pair, but got 3"),
        ("(fail)", "the program reached (fail)"),
    ] {
        let mut adapter = debugging(&format!(
            "(define (check n)\n {failure})\n(guard (e (#t 'caught)) (car 0))\n(guard (e ((member e '(1) equal?) e))\n (list (check 3)))"
        ));
        let stop = adapter.go("continue");
        assert_eq!([&stop["reason"], &stop["text"]], ["exception", message]);
        assert_eq!(adapter.ask("exceptionInfo", json!({ "threadId": 1 }))["description"], message);
        assert_eq!([adapter.code(), adapter.locals(), adapter.evaluate("(* n 2)")], [failure, "n=3", "6"]);
        assert_eq!(adapter.stack()[..2], ["check:2", "top level:5"]);
        assert_eq!(adapter.go("stepBack")["reason"], "step");
        assert_eq!(adapter.go("continue")["text"], message);
        assert_eq!(adapter.finish(), 1);
        assert!(adapter.output("stderr").starts_with(&format!("main.scm:2:2: error: {message}\n")));
    }
}

const DENIED: &str = "(define (save) (test (read write) 'saved 'refused))
(define (guest) (frame (read) (list (save))))
(save)
(display (guest))";

#[test]
fn a_denied_test_stops_with_each_frames_permissions() {
    let mut adapter = debugging(DENIED);
    let stop = adapter.go("continue");
    assert_eq!([&stop["reason"], &stop["text"]], ["exception", "permission denied: write"]);
    assert_eq!(adapter.stack(), ["save [read]:1", "guest [read]:2", "top level [read, write]:4"]);
    assert_eq!(
        [adapter.scope(0, "Permissions"), adapter.scope(2, "Permissions")],
        ["read=enabled", "read=enabled write=enabled"]
    );
    let results = [0, 2].map(|frame| adapter.evaluate_in(frame, "watch", "(save)").unwrap()["result"].clone());
    assert_eq!(results, ["refused", "saved"]);
    assert_eq!((adapter.finish(), adapter.output("stdout")), (json!(0), "(refused)".to_owned()));
}

#[test]
fn both_kinds_of_exception_can_be_turned_off() {
    let mut adapter = debugging(&format!("{DENIED}\n(car 0)"));
    assert_eq!(
        adapter.ask("setExceptionBreakpoints", json!({ "filters": ["other"] }))["breakpoints"][0]["verified"],
        false
    );
    assert_eq!(adapter.finish(), 1);
    assert_eq!(adapter.outputs.last().unwrap()["line"], 5);
}

#[test]
fn a_procedure_of_another_scheme_is_named_at_its_place() {
    for (imports, place) in [("(use-modules (ice-9 popen))", "(getpid)"), ("", "getpid")] {
        let mut adapter = debugging(&format!("{imports}\n(define (f x)\n  (getpid))\n(f 1)"));
        let stop = adapter.go("continue");
        assert!(stop["text"].as_str().unwrap().contains("another implementation"), "{stop}");
        assert_eq!([adapter.code(), adapter.locals()], [place, "x=1"]);
    }
    let mut adapter = debugging("(import (chezscheme))\n(guard (e (#t 'hidden))\n  (current-directory))");
    assert_eq!(adapter.finish(), 0);
    assert!(adapter.output("console").starts_with("main.scm:3:3: warning: this procedure belongs to another"));
}
