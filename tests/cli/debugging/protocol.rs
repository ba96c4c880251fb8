//! The course of a session, and requests that are wrong or out of turn.

use serde_json::{Value, json};

use super::client::{Adapter, debugging};
use crate::support::uri_of;

const TWO_LINES: &str = "(display 1)\n  (display 2) ;!\n";

#[test]
fn a_program_gets_its_arguments_folder_and_input() {
    let text = "(write (cdr (command-line))) (write (read (open-input-file \"data\"))) (write (read-line))
        (display \"λ\" (current-error-port)) (exit 7)";
    let files = [("main.scm", text), ("inner/data", "found"), ("inner/typed", "a line\n")];
    let mut adapter = Adapter::launched(&files, json!({ "args": ["a", "b c"], "cwd": "inner", "stdin": "typed" }));
    assert_eq!(adapter.ask("threads", Value::Null)["threads"][0]["id"], 1);
    assert_eq!(adapter.output("stdout"), "", "it has started before its configuration was done");
    adapter.ask("configurationDone", Value::Null);
    assert_eq!(adapter.end(), 7);
    assert_eq!([adapter.output("stdout"), adapter.output("stderr")], ["(\"a\" \"b c\")found\"a line\"", "λ"]);
    adapter.ask("disconnect", json!({}));
    assert!(adapter.process.wait().unwrap().success());
}

#[test]
fn configuration_may_come_before_the_launch() {
    let mut adapter = Adapter::start(&[("main.scm", TWO_LINES)]);
    assert_eq!(adapter.ask("initialize", json!({}))["supportsStepBack"], true);
    adapter.event("initialized");
    assert_eq!(adapter.mark("main.scm")[0]["verified"], true);
    adapter.ask("configurationDone", json!({}));
    adapter.ask("launch", json!({ "program": "main.scm" }));
    assert_eq!((adapter.stop()["reason"].clone(), adapter.output("stdout")), (json!("breakpoint"), "1".to_owned()));
}

#[test]
fn places_are_written_as_the_client_writes_them() {
    let mut adapter = Adapter::start(&[("a b.scm", "(display 1)\n\"😀\" (display 2)")]);
    adapter.ask("initialize", json!({ "linesStartAt1": false, "columnsStartAt1": false, "pathFormat": "uri" }));
    adapter.event("initialized");
    let uri = uri_of(&adapter.folder.path("a b.scm"));
    adapter.ask("launch", json!({ "program": uri }));
    let breakpoints = json!({ "source": { "path": uri }, "breakpoints": [{ "line": 1, "column": 5 }] });
    assert_eq!(adapter.ask("setBreakpoints", breakpoints)["breakpoints"][0]["line"], 1);
    adapter.ask("configurationDone", Value::Null);
    adapter.stop();
    let frame = adapter.frames().remove(0);
    assert_eq!(
        json!([frame["line"], frame["column"], frame["endColumn"], frame["source"]["path"]]),
        json!([1, 5, 16, uri])
    );
}

#[cfg(unix)]
#[test]
fn a_file_is_the_same_through_a_link() {
    let mut adapter = Adapter::launched(&[("main.scm", TWO_LINES)], json!({}));
    std::os::unix::fs::symlink(adapter.folder.root(), adapter.folder.path("link")).unwrap();
    adapter.mark("link/main.scm");
    adapter.ask("configurationDone", Value::Null);
    adapter.stop();
    assert_eq!(adapter.frames()[0]["source"]["path"], json!(adapter.folder.path("link/main.scm")));
}

#[test]
fn without_debugging_nothing_stops_it() {
    let text = "(display (read-line)) ;!\n(frame () (test (p) 1 2))\n(car 5)";
    let mut adapter = Adapter::launched(&[("main.scm", text)], json!({ "noDebug": true, "stopOnEntry": true }));
    adapter.mark("main.scm");
    adapter.ask("configurationDone", Value::Null);
    assert_eq!(adapter.end(), 1);
    assert_eq!(adapter.output("stdout"), "#<eof>");
    assert_eq!(adapter.output("stderr"), "main.scm:3:1: error: car: expected a pair, but got 5\n");
}

#[test]
fn a_program_that_writes_what_it_loads_is_warned() {
    let text = "(call-with-output-file \"made.scm\" (lambda (port) (write 2 port)))\n(load \"made.scm\")";
    let mut adapter = Adapter::launched(&[("main.scm", text), ("made.scm", "1")], json!({}));
    adapter.ask("threads", Value::Null);
    assert!(adapter.output("console").starts_with("warning: the debugger reads loaded files before"));
}

#[test]
fn a_launch_that_cannot_work_says_why_and_may_be_tried_again() {
    let mut adapter = Adapter::start(&[("broken.scm", "1\n(display (if))"), ("empty.scm", "; nothing")]);
    assert!(adapter.request("launch", json!({ "program": "empty.scm" })).unwrap_err().contains("`initialize`"));
    adapter.ask("initialize", Value::Null);
    adapter.event("initialized");
    for (arguments, reason) in [
        (json!({}), "missing field `program`"),
        (json!({ "program": "missing.scm" }), "missing.scm"),
        (json!({ "program": "-" }), "-"),
        (json!({ "program": "." }), "folder"),
        (json!({ "program": "broken.scm" }), "broken.scm:2:10: error:"),
        (json!({ "program": "empty.scm", "args": 3 }), "bad arguments"),
        (json!({ "program": "empty.scm", "cwd": "nowhere" }), "nowhere"),
        (json!({ "program": "empty.scm", "stdin": "nothing" }), "must be a file"),
    ] {
        let refusal = adapter.request("launch", arguments).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
    adapter.ask("launch", json!({ "program": "empty.scm", "stopOnEntry": true }));
    adapter.ask("configurationDone", Value::Null);
    assert_eq!(adapter.end(), 0);
    assert_eq!(adapter.request("next", json!({ "threadId": 1 })), Err("the program has ended".to_owned()));
}

#[test]
fn a_bad_request_gets_an_error_and_costs_nothing() {
    let mut adapter = debugging(TWO_LINES);
    ["{", "[]", "{\"seq\":\"x\"}", "{\"seq\":9,\"type\":\"response\"}"].iter().for_each(|body| adapter.send_raw(body));
    for (command, arguments) in [
        ("", json!({})),
        ("attach", json!({})),
        ("initialize", json!({})),
        ("launch", json!({ "program": "main.scm" })),
        ("next", json!({ "threadId": 2 })),
        ("pause", json!({ "threadId": "one" })),
        ("stackTrace", json!({ "threadId": 1, "startFrame": -1 })),
        ("scopes", json!({ "frameId": 0 })),
        ("scopes", json!({ "frameId": u64::MAX })),
        ("variables", json!({ "variablesReference": 0 })),
        ("variables", json!({ "variablesReference": 99 })),
        ("variables", json!(7)),
        ("evaluate", json!({ "expression": "1", "frameId": 9 })),
        ("evaluate", json!({ "expression": " " })),
        ("evaluate", json!({ "expression": "(" })),
        ("exceptionInfo", json!({ "threadId": 1 })),
        ("setBreakpoints", json!({ "source": {} })),
        ("setBreakpoints", json!({ "source": { "path": "main.scm" }, "lines": [u64::MAX] })),
    ] {
        assert!(adapter.request(command, arguments.clone()).is_err(), "{command} {arguments}");
    }
    let far = adapter.ask("stackTrace", json!({ "threadId": 1, "startFrame": u64::MAX, "levels": u64::MAX }));
    assert_eq!(far, json!({ "stackFrames": [], "totalFrames": 1 }));
    assert_eq!((adapter.finish(), adapter.output("stdout")), (json!(0), "12".to_owned()));
}

#[test]
fn a_running_program_ends_with_its_client() {
    let running = || {
        let text = "(write 'kept (open-output-file \"out\"))\n(let loop () ;!\n (loop))";
        let mut adapter = debugging(text);
        adapter.ask("continue", json!({ "threadId": 1 }));
        adapter
    };
    let mut adapter = running();
    assert_eq!(adapter.request("stackTrace", json!({ "threadId": 1 })), Err("the program is running".to_owned()));
    adapter.ask("terminate", json!({}));
    adapter.event("terminated");
    assert_eq!(std::fs::read_to_string(adapter.folder.path("out")).unwrap(), "kept");

    let mut adapter = running();
    adapter.ask("disconnect", Value::Null);
    assert!(adapter.process.wait().unwrap().success());

    let mut adapter = running();
    adapter.process.stdin = None;
    assert!(adapter.process.wait().unwrap().success());
}
