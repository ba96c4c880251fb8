//! `schemeflow repl`, on a pipe, as JSON and on a terminal.

#[cfg(unix)]
mod terminal;
mod tools;

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{BINARY, Folder, Output};

const COUNTER: &str = "(define-library (counter) (import (scheme base) (scheme write)) (export next! twice)
  (begin (display \"started\") (newline)
         (define count 0)
         (define (next!) (set! count (+ count 1)) count)
         (define (skip!) (set! count (+ count 100)))
         (define-syntax twice (syntax-rules () ((_ form) (begin (skip!) form form))))))";

fn folder() -> Folder {
    Folder::with(&[("counter.sld", COUNTER), ("square.scm", "(define (square x)\n  (* x x))\n")])
}

fn piped(input: &str) -> Output {
    folder().run_with(&["repl"], input.as_bytes())
}

#[track_caller]
fn prints(input: &str, lines: &[&str]) {
    let output = piped(input);
    assert_eq!((output.stdout.lines().collect::<Vec<_>>(), output.stderr.as_str()), (lines.to_vec(), ""));
    assert_eq!(output.code, Some(0));
}

#[test]
fn a_pipe_gets_each_value() {
    prints(
        "(define x\n  2)\n(* x 3) \"a\nb\"\n(display 1)\n(values 'y #\\z)\n#| a\n|# '\nq",
        &["6", "\"a\\nb\"", "1", "y", "#\\z", "q"],
    );
    prints("(list (read) (read-line))\nword rest\n1", &["(word \" rest\")", "1"]);
    assert_eq!(piped("1\n(exit 7)\n2").code, Some(7));
}

#[test]
fn a_later_definition_counts_in_earlier_procedures() {
    prints("(define (f) (g))\n(define (g) 1)\n(f)\n(define (g) 2)\n(f)", &["1", "2"]);
    prints("(define (f) (abs -1))\n(f)\n(define (abs x) 'mine)\n(f)", &["1", "mine"]);
    prints("(set! abs -)\n(abs 1)", &["-1"]);
    prints("(define old-abs abs)\n(define (abs x) (list (old-abs x)))\n(abs -1)", &["(1)"]);
}

#[test]
fn an_assignment_needs_a_definition_first() {
    let output =
        piped("(define (reset!) (set! total 0))\n(reset!)\n(set! totl 1)\ntotl\n(define total 5)\n(reset!)\ntotal");
    let errors: Vec<&str> = output.stderr.lines().filter(|line| !line.starts_with(' ')).collect();
    let expected = [
        "<input>:1:18: error: `total` is not defined",
        "<input>:3:1: error: `totl` is not defined",
        "<input>:4:1: error: `totl` is not defined",
    ];
    assert_eq!((errors, output.stdout.as_str()), (expected.to_vec(), "0\n"));
    prints("(define-values (a b) (values 1 2))\n(fluid-let ((a 3)) (+ a b))\na", &["5", "1"]);
}

#[test]
fn macros_and_records_last_and_can_be_replaced() {
    let define = |value| format!("(define-syntax m (syntax-rules () ((_) {value})))\n");
    prints(
        &format!("{}(m)\n{}(m)\n(define (m) 3)\n(m)\n{}(m)", define(1), define(2), define(4)),
        &["1", "2", "3", "4"],
    );
    prints(&format!("(define hidden 5)\n{}(let ((hidden 6)) (m))", define(0).replace('0', "hidden")), &["5"]);
    prints(
        "(define-record-type point (point x) point? (x point-x))\n(define p (point 1))\n(point-x p) (point? p)",
        &["1", "#t"],
    );
}

#[test]
fn a_macro_means_what_its_names_do_when_it_is_used() {
    let rule = |name, template| format!("(define-syntax {name} (syntax-rules () ((_) {template})))\n");
    prints(
        &format!("{}{}(a)\n{}(a)\n(define (b) 3)\n(a)", rule("a", "(b)"), rule("b", "1"), rule("b", "2")),
        &["1", "2", "3"],
    );
    let counter = "(define-syntax define-counter (syntax-rules () ((_ name) (begin (define n 0)
        (define-syntax name (syntax-rules () ((_) (begin (set! n (+ n 1)) n))))))))\n";
    prints(
        &format!("{counter}(define n 10)\n(define-counter a)\n(define-counter b)\n(a)\n(list (a))\n(b) n"),
        &["1", "(2)", "1", "10"],
    );
}

#[test]
fn the_latest_of_a_definition_and_an_import_counts() {
    prints(
        "(define (next!) 'mine)\n(import (counter))\n(next!)\n(define (next!) 'again)\n(next!)",
        &["started", "1", "again"],
    );
    prints(
        "(define (use x) x)\n(use 'it)\n(define (extend-environment) (make-environment))\n(define (make-environment) 1)\n(extend-environment)",
        &["it", "1"],
    );
}

#[test]
fn a_frame_denies_a_permission_that_is_named_later() {
    prints(
        "(define (plain thunk) (frame () (thunk)))\n(define (ask) (test (p) 'yes 'no))\n(ask) (plain ask)",
        &["yes", "no"],
    );
}

#[test]
fn a_library_runs_again_when_it_has_changed_or_failed() {
    let library = |name, imports, body| {
        format!(
            "(define-library ({name}) (import (scheme base) (scheme write) {imports}) (export {name}) (begin {body}))"
        )
    };
    let write =
        |body| format!("(with-output-to-file \"inner.sld\" (lambda () (write '{})))\n", library("inner", "", body));
    let outer = library("outer", "(inner)", "(display 'outer) (define (outer) (inner))");
    let inputs = format!(
        "{}(import (outer))\n'alive\n{}(import (outer))\n(outer)\n{}(import (outer))\n(outer)",
        write("(define inner (car 0))"),
        write("(define (inner) 1)"),
        write("(define other 0) (define (inner) 2)"),
    );
    let output = Folder::with(&[("outer.sld", &outer)]).run_with(&["repl"], inputs.as_bytes());
    assert_eq!(
        (output.stdout.as_str(), output.stderr.matches("error:").count()),
        ("alive\nouter\n1\n2\n", 1),
        "{output:?}"
    );
}

#[test]
fn a_record_type_can_extend_one_of_an_earlier_input() {
    let parent = "(import (rnrs))\n(define-record-type point (fields x))\n(define old (make-point 1))\n";
    let child = "(define-record-type spot (parent point) (fields colour))\n";
    prints(&format!("{parent}{child}(point-x (make-spot 2 'red)) (point-x old) (spot? old)"), &["2", "1", "#f"]);
}

#[test]
fn a_library_runs_once_and_keeps_its_state() {
    let input =
        "(import (counter))\n(next!)\n(import (scheme base) (prefix (counter) c:))\n(c:next!)\n(twice (next!))\n(1+ 1)";
    prints(input, &["started", "1", "2", "104", "2"]);
    prints(
        "(define-library (own) (export z) (import (scheme base)) (begin (define z (list 1))))\n(import (own))\n(set-car! z 5)\nz",
        &["(5)"],
    );
}

#[test]
fn load_reads_the_file_as_it_now_is() {
    let rewrite = "(with-output-to-file \"square.scm\" (lambda () (write '(define (square x) 'new))))";
    prints(
        &format!("(load \"square.scm\")\n(square 3)\n{rewrite}\n(square 3)\n(load \"square.scm\")\n(square 3)"),
        &["9", "9", "new"],
    );
    assert_eq!(folder().run_with(&["repl", "square.scm"], b"(square 4)").stdout, "16\n");
    prints("(eval '(define made 1) (interaction-environment))\nmade", &["1"]);
}

#[test]
fn an_error_says_where_and_keeps_the_definitions() {
    let input = "(define p (make-parameter 1))\n(load \"square.scm\")\n(parameterize ((p 2)) (square 'a))\n(p)\n\
                 (import (absent))\n(load \"absent.scm\")\n(if)\n(nope)\n(square 2)\n(car";
    let output = piped(input);
    assert_eq!((output.stdout.as_str(), output.code), ("1\n4\n", Some(1)));
    let errors: Vec<&str> = output.stderr.lines().filter(|line| !line.starts_with(' ')).collect();
    let expected = [
        "square.scm:2:3: error: *: expected a number, but got a",
        "<input>:5:9: error: cannot find the library (absent)",
        "<input>:6:1: error: cannot find the file \"absent.scm\"",
        "<input>:7:1: error: expected (if test then [otherwise])",
        "<input>:8:2: error: `nope` is not defined",
        "<input>:10:1: error: this `(` is never closed: a closing parenthesis is missing",
    ];
    assert_eq!(errors, expected);
}

#[test]
fn an_editor_gets_events_with_places_and_can_interrupt() {
    let folder = folder();
    let mut command = Command::new(BINARY);
    command.args(["repl", "--json"]).current_dir(folder.root());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut requests, mut events) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut send = |request: Value| writeln!(requests, "{request}").unwrap();
    let mut next = || serde_json::from_str::<Value>(&events.next().unwrap().unwrap()).unwrap();
    let evaluation =
        |code: &str| json!({ "request": "evaluate", "code": code, "file": "main.scm", "line": 10, "character": 4 });

    send(evaluation("(define kept \"😀\") (let loop ()\n (display \"on\\n\") (let spin () (spin)))"));
    let range = json!({ "start": { "line": 10, "character": 4 }, "end": { "line": 10, "character": 22 } });
    let defined = next();
    assert_eq!((&defined["values"], &defined["place"]["range"]), (&json!([]), &range));
    assert_eq!(next(), json!({ "event": "output", "text": "on\n" }));
    send(json!({ "request": "interrupt" }));
    assert_eq!((next()["message"].take(), next()["event"].take()), (json!("interrupted"), json!("done")));
    send(json!({ "request": "dance" }));
    assert_eq!((next()["event"].take(), next()["event"].take()), (json!("error"), json!("done")));
    send(evaluation("kept"));
    assert_eq!((next()["values"].take(), next()["event"].take()), (json!(["\"😀\""]), json!("done")));

    send(evaluation("(let spin () (spin))"));
    drop(requests);
    assert!(child.wait().unwrap().success(), "an endless loop ends with its editor");
}

#[test]
fn no_reader_finds_a_line_end_inside_json() {
    const LINE_ENDS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];
    let text = String::from_iter(LINE_ENDS);
    let mut command = Command::new(BINARY);
    let mut child = command.args(["repl", "--json"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let request = json!({ "request": "evaluate", "code": format!("(display \"{text}\\n\")") });
    writeln!(child.stdin.as_mut().unwrap(), "{request}").unwrap();
    let event = BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
    child.wait().unwrap();
    assert!(!event.contains(LINE_ENDS), "{event}");
    assert_eq!(serde_json::from_str::<Value>(&event).unwrap()["text"], format!("{text}\n"));

    let name = format!("a{text}.scm");
    let found = Folder::with(&[(&name, "gone")]).run("check --format json");
    assert!(!found.stdout.contains(LINE_ENDS) && found.json()[0]["file"] == name, "{found:?}");
}

#[test]
fn a_pipe_is_read_as_a_saved_file_is() {
    let wide: Vec<u8> = "\u{feff}\"é\"\r\n2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (input, expected) in [
        (&b"\"\xe9\"\n2"[..], "\"é\"\n2\n"),
        (&wide, "\"é\"\n2\n"),
        (b"1\n; coding: koi8-r\n\"\xc4\xc1\"", "1\n\"да\"\n"),
        (b"#!/usr/bin/guile \\\n-s\n!#\n1", "1\n"),
    ] {
        let output = folder().run_with(&["repl"], input);
        assert_eq!((output.stdout.as_str(), output.code), (expected, Some(0)), "{output:?}");
    }
    assert!(piped("1\r\n2\r3\n(car 0)").stderr.starts_with("<input>:4:1:"));
}

#[test]
fn a_long_input_ends_where_its_form_does() {
    let lines = "(#\\( \"a)\n(b\" |)|) ; )\n#| ) \n ( |#\n".repeat(500);
    let text = format!("\"{}\"", "(\n".repeat(3_000));
    let inputs = format!("(length '(\n{lines}))\n(read)\nfirst\n(string-length {text})\n(read)\nsecond");
    prints(&inputs, &["500", "first", "6000", "second"]);
}

#[test]
fn a_run_leaves_the_far_files_of_a_large_project_unread() {
    let library =
        |name| format!("(define-library ({name}) (import (scheme base)) (export {name}) (begin (define {name} 1)))");
    let folder = Folder::with(&[
        ("a.scm", &library("near")),
        ("deep/b.scm", &library("far")),
        ("spelled.sld", &library("spelled")),
    ]);
    let inputs = b"(import (near) (spelled))\n(+ near spelled)\n(import (far))\nfar";
    assert_eq!(folder.run_with(&["repl"], inputs).stdout, "2\n1\n");
    folder.write("big.scm", " ".repeat(1 << 20));
    let output = folder.run_with(&["repl"], inputs);
    assert!(output.stdout == "2\n" && output.stderr.contains("cannot find the library (far)"), "{output:?}");
    assert_eq!(folder.run_with(&["repl", "-L", "deep"], inputs).stdout, "2\n1\n");
}

#[test]
fn folding_lasts_until_it_is_turned_off() {
    prints("#!fold-case\n(DEFINE X 'Abc)\nX\n'Up #!no-fold-case 'Up\n'Up", &["abc", "up", "Up", "Up"]);
    assert!(piped("#!fold-case\n1 (CAR 0)").stderr.starts_with("<input>:2:3: error: car"));
}

#[test]
fn an_import_that_fails_changes_no_name() {
    let broken = "(define-library (broken) (import (scheme base)) (export f) (begin (define f (car 0))))";
    let inputs = b"(define (f) 'mine)\n(import (broken) (rename (broken) (f car)))\n(f)\n(import (absent))\n(car '(1))";
    let output = Folder::with(&[("broken.sld", broken)]).run_with(&["repl"], inputs);
    assert_eq!((output.stdout.as_str(), output.stderr.matches("error:").count()), ("mine\n1\n", 2), "{output:?}");
}

#[test]
fn an_import_replaces_a_definition_of_its_own_input() {
    prints("(define (next!) 'mine) (next!) (import (counter)) (next!)", &["mine", "started", "1"]);
}

#[test]
fn the_user_s_own_require_and_use_show_no_other_scheme() {
    prints("(define (require x) x)\n(define racket/list 1)\n(1+ 1) (require racket/list)", &["2", "1"]);
    prints("(define-syntax use (syntax-rules () ((_ x) 'x)))\n(use srfi-1) (1+ 1)", &["srfi-1", "2"]);
}
