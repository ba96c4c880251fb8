//! Tracing, names for results, and evaluating inside a library.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::{folder, piped, prints};
use crate::support::{BINARY, Folder};

#[test]
fn earlier_results_have_names() {
    prints("(list 1) (values 2 car)\n(define x 0)\n(set-car! $1 $2)\n($3 $1)", &["(1)", "2", "#<procedure car>", "2"]);
    prints("(define $1 'mine)\n5\n(list $1 $2)", &["5", "(mine 5)"]);
    let output = piped(&format!("{}\n$2\n$1", "7 ".repeat(1_000)));
    assert!(
        output.stdout.lines().count() == 1_001 && output.stderr.contains("`$1` is not defined"),
        "{}",
        output.stderr
    );
}

#[test]
fn trace_shows_calls_and_results_until_untrace() {
    let fact = "(define (fact n) (if (= n 0) 1 (* n (fact (- n 1)))))\n(define (write x) 'broken)\n";
    prints(
        &format!("{fact}(trace fact fact) (fact 1)\n(untrace fact)\n(fact 3)\n(trace fact)\n(untrace)\n(fact 3)"),
        &["| (fact 1)", "| | (fact 0)", "| | 1", "| 1", "1", "6", "6"],
    );
    prints("(import (counter))\n(trace next!)\n(next!)", &["started", "| (next!)", "| 1", "1"]);
    prints("(define (f m) (trace m))\n(define (trace m) m)\n(define a 1)\n(trace a) (f 2)", &["1", "2"]);
}

#[test]
fn trace_outlasts_an_error_and_refuses_what_is_no_procedure() {
    let output =
        piped("(define (f x) (car x))\n(trace f)\n(f 1)\n(f '(2))\n(define n 1)\n(trace n)\n(trace if)\n(trace g)");
    assert_eq!(output.stdout, "| (f 1)\n| (f (2))\n| 2\n2\n");
    let errors: Vec<&str> = output.stderr.lines().filter(|line| !line.starts_with(' ')).skip(1).collect();
    let expected = [
        "<input>:6:8: error: trace: not a procedure: n",
        "<input>:7:8: error: trace: this is not a variable",
        "<input>:8:8: error: `g` is not defined",
    ];
    assert_eq!(errors, expected);
}

#[test]
fn inside_a_library_its_own_names_are_seen_and_changed() {
    let inputs = "(import (counter))\n(next!)\n(define count 'outer)\n,in (counter)\n(skip!)\n(+ count $1)\n\
                  (define step 5)\n(define (next!) (twice (set! count (+ count step))) count)\n,in\n(next!) count $2\n\
                  ,in (counter)\nstep";
    prints(inputs, &["started", "1", "102", "211", "outer", "102", "5"]);
    let output = piped(",in (absent)\n,in (scheme base)\n,in counter)\n,in (counter)\n,in\n(next!)");
    assert_eq!((output.stdout.as_str(), output.stderr.matches("error:").count()), ("started\n", 4), "{output:?}");
}

#[test]
fn any_kind_of_library_can_be_entered() {
    let folder = Folder::with(&[
        (
            "six.sls",
            "(library (six) (export) (import (rnrs)) (define-record-type point (fields x)) (define p (make-point 6))
               (define-syntax get (lambda (form) (syntax-case form () ((_ e) #'(point-x e))))))",
        ),
        ("module.scm", "(define-module (module) #:export (shown)) (define hidden 3) (define (shown) hidden)"),
        (
            "seven.sld",
            "(define-library (seven) (import (scheme base)) (cond-expand (else (export m) (include \"in.scm\"))))",
        ),
        ("in.scm", "(define n 7) (define-syntax m (syntax-rules () ((_) n)))"),
    ]);
    let inputs = b",in (six)\n(get p)\n,in (module)\n(define hidden 4)\n(shown)\n,in (seven)\n(m)";
    let output = folder.run_with(&["repl"], inputs);
    assert_eq!((output.stdout.as_str(), output.stderr.as_str()), ("6\n4\n7\n", ""));
}

#[test]
fn an_editor_s_unsaved_text_counts_and_places_say_which_text_they_are_in() {
    let folder = folder();
    let mut command = Command::new(BINARY);
    command.args(["repl", "--json"]).current_dir(folder.root());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut requests, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut last_event = |mut request: Value| {
        request["request"] = "evaluate".into();
        writeln!(requests, "{request}").unwrap();
        let events = lines.by_ref().map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
        events.take_while(|event| event["event"] != "done").last().unwrap()
    };
    let library =
        |body| format!("(define-library (fee) (import (scheme base)) (export f) (begin (define (f) {body})))");
    let buffer = |body| json!([{ "file": "fee.sld", "text": library(body) }]);
    folder.write("fee.sld", library("'saved"));
    let main = "(import (fee)) (f)";

    let edited = last_event(json!({ "code": main, "buffers": buffer("'edited") }));
    assert_eq!((&edited["values"], &edited["names"]), (&json!(["edited"]), &json!(["$1"])));
    assert_eq!(last_event(json!({ "code": main, "buffers": [] }))["values"], json!(["saved"]));
    last_event(json!({ "code": format!("{} 0", library("'sent")), "file": "fee.sld" }));
    assert_eq!(last_event(json!({ "code": main }))["values"], json!(["sent"]));
    last_event(json!({ "code": main, "id": 5, "buffers": buffer("(car 0)") }));
    assert_eq!(last_event(json!({ "code": "(f)", "id": 6 }))["place"]["id"], 5);
    last_event(json!({ "code": "(define (f) 'inside)", "library": "(fee)" }));
    assert_eq!(last_event(json!({ "code": "(f)" }))["values"], json!(["inside"]));
    drop(requests);
    assert!(child.wait().unwrap().success());
}
