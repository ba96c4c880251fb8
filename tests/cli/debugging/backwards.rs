//! Stepping back and continuing in reverse.

use serde_json::{Value, json};

use super::client::{Adapter, debugging};

fn state(adapter: &mut Adapter) -> [String; 4] {
    [adapter.code(), adapter.stack().join(" "), adapter.locals(), adapter.scope(0, "Globals")]
}

#[test]
fn going_back_passes_continuations_assignments_and_input_and_repeats_no_effect() {
    let text = "(define again #f)
        (define lines '())
        (define out (open-output-file \"out\"))
        (define (take! turn)
          (let ((line (read-line)))
            (set! lines (cons (list line (random 1000000) (current-jiffy)) lines))
            (display line)
            (display turn out)))
        (take! (call/cc (lambda (k) (set! again k) 0)))
        (if (< (length lines) 3) (again (length lines)))
        (close-port out)";
    let files = [("main.scm", text), ("in", "a\nb\nc\n")];
    let mut adapter = Adapter::launched(&files, json!({ "stopOnEntry": true, "stdin": "in" }));
    adapter.ask("configurationDone", Value::Null);
    assert_eq!(adapter.stop()["reason"], "entry");
    let mut seen = vec![state(&mut adapter)];
    while seen.last().unwrap()[0] != "(close-port out)" {
        adapter.go("stepIn");
        seen.push(state(&mut adapter));
    }
    adapter.folder.write("in", "changed\n");
    assert_eq!(adapter.go("reverseContinue")["reason"], "entry");
    assert_eq!(state(&mut adapter), seen[0]);
    adapter.set_breakpoints("main.scm", json!([{ "line": 11 }]));
    adapter.go("continue");
    for earlier in seen.iter().rev().skip(1).chain([&seen[0]]) {
        adapter.go("stepBack");
        assert_eq!(&state(&mut adapter), earlier);
    }
    adapter.go("continue");
    assert_eq!((adapter.finish(), adapter.output("stdout")), (json!(0), "abc".to_owned()));
    assert_eq!(std::fs::read_to_string(adapter.folder.path("out")).unwrap(), "012");
}

#[test]
fn a_step_back_undoes_a_step_over() {
    let mut adapter = debugging("(define (f) (+ 1 2))\n(f) ;!\n(display (f))\n(newline)");
    assert_eq!(adapter.walk("next", 2), ["(display (f))", "(newline)"]);
    assert_eq!(adapter.walk("stepBack", 3), ["(display (f))", "(f)", "(define (f) (+ 1 2))"]);
}

#[test]
fn a_reverse_continue_finds_the_last_hit_of_a_long_run() {
    let mut adapter = debugging(
        "(define sum 0)
         (do ((i 1 (+ i 1))) ((> i 20000))
           (set! sum (+ sum i)))
         (display sum) ;!",
    );
    adapter.set_breakpoints("main.scm", json!([{ "line": 3, "condition": "(memv i '(10 15000))" }]));
    for (i, sum) in [(15000, 14999 * 7500), (10, 45)] {
        assert_eq!(adapter.go("reverseContinue")["reason"], "breakpoint");
        assert_eq!(adapter.evaluate("(list i sum)"), format!("({i} {sum})"));
    }
    adapter.set_breakpoints("main.scm", json!([]));
    assert_eq!((adapter.finish(), adapter.output("stdout")), (json!(0), "200010000".to_owned()));
}

#[test]
fn a_change_from_the_console_becomes_part_of_the_past() {
    let mut adapter = debugging("(define x 1)\n(display x) ;!\n(set! x (* x 2))\n(display x) ;!");
    adapter.evaluate("(set! x 10)");
    adapter.go("continue");
    adapter.walk("stepBack", 4);
    assert_eq!(adapter.walk("continue", 1), ["(display x)"]);
    assert_eq!([adapter.evaluate("(begin (set! x (+ x 1)) x)"), adapter.evaluate("x")], ["11", "10"]);
    assert!(adapter.output("console").contains("is undone"));
    adapter.go("continue");
    assert_eq!((adapter.finish(), adapter.output("stdout")), (json!(0), "1020".to_owned()));
}

#[test]
fn code_that_was_loaded_or_evaluated_is_not_read_again() {
    let text = "(define name \"part.scm\")\n(load name)\n(eval '(set! made (+ made 1)) (interaction-environment))\n(display made) ;!";
    let mut adapter =
        Adapter::launched(&[("main.scm", text), ("part.scm", "(define made 1) (display 'once)")], json!({}));
    adapter.mark("main.scm");
    adapter.ask("configurationDone", Value::Null);
    adapter.stop();
    adapter.folder.write("part.scm", "(define made 100) (display 'twice)");
    adapter.go("reverseContinue");
    adapter.walk("next", 2);
    assert_eq!(adapter.evaluate("made"), "1");
    adapter.go("continue");
    assert_eq!((adapter.finish(), adapter.output("stdout")), (json!(0), "once2".to_owned()));
}
