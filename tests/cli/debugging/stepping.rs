//! Steps in, over and out, and pausing.

use serde_json::json;

use super::client::debugging;

const NESTED: &str = "(define (double n) (* 2 n))
(define (work x)
  (let ((y (double (+ x 1)))) ;!
    (display (double y))
    (cond ((> y 100) 'big)
          (else y))))
(list (work 1))
(newline)";

#[test]
fn a_step_in_visits_each_expression_and_each_return() {
    let mut adapter = debugging(NESTED);
    assert_eq!(adapter.walk("stepIn", 4), ["(double (+ x 1))", "(+ x 1)", "(* 2 n)", "(double (+ x 1))"]);
    assert_eq!([adapter.locals(), adapter.scope(0, "Returned")], ["x=1", "value=4"]);
    assert_eq!(adapter.walk("stepIn", 1), ["(display (double y))"]);
}

#[test]
fn a_step_over_passes_calls_and_enters_other_forms() {
    let expected = [
        "(double (+ x 1))",
        "(display (double y))",
        "(cond ((> y 100) 'big)",
        "(> y 100)",
        "y",
        "(work 1)",
        "(newline)",
    ];
    assert_eq!(debugging(NESTED).walk("next", 7), expected);
}

#[test]
fn a_step_over_stays_out_of_recursive_calls_and_follows_a_loop() {
    let mut adapter =
        debugging("(define (sum n)\n (if (= n 0) 0\n (let ((rest (sum (- n 1)))) ;! (= n 5)\n (+ n rest))))\n(sum 5)");
    assert_eq!(adapter.walk("next", 2), ["(sum (- n 1))", "(+ n rest)"]);
    assert_eq!(adapter.locals(), "n=5 rest=10");

    let mut adapter = debugging(
        "(define (last i) (- i))\n(define (count i)\n (if (< i 1)\n (count (+ i 1)) ;!\n (last i)))\n(count 0)",
    );
    assert_eq!(adapter.walk("next", 4), ["(if (< i 1)", "(< i 1)", "(last i)", "(count 0)"]);
}

#[test]
fn a_breakpoint_ends_a_step_over() {
    let mut adapter = debugging("(define (f)\n 'inside) ;!\n(f) ;!\n(newline)");
    assert_eq!(adapter.go("next")["reason"], "breakpoint");
    assert_eq!(adapter.code(), "'inside");
}

#[test]
fn a_step_out_ends_in_the_caller_with_the_value() {
    let mut adapter = debugging(
        "(define (f xs)\n (cons 0 (map (lambda (x)\n (* x x)) ;! (= x 1)\n xs)))\n(list (f '(1 2)))\n(newline)",
    );
    assert_eq!(adapter.stack(), ["lambda:3", "f:2", "top level:5"]);
    adapter.go("stepOut");
    assert_eq!([adapter.stack().join(" "), adapter.scope(0, "Returned")], ["f:2 top level:5", "value=(1 4)"]);
    assert_eq!(adapter.walk("stepOut", 2), ["(f '(1 2))", "(newline)"]);
}

#[test]
fn a_step_over_follows_an_escape_and_passes_a_jump_within() {
    let mut adapter = debugging(
        "(define (deep n k) (if (= n 0) (k n) (+ 1 (deep (- n 1) k))))
         (define (f leave)
           (call/cc (lambda (k) (deep 20000 k))) ;!
           (deep 3 leave)
           'never)
         (list (call/cc f))",
    );
    assert_eq!(adapter.walk("next", 2), ["(deep 3 leave)", "(call/cc f)"]);
}

#[test]
fn by_need_code_is_stepped_when_it_is_needed() {
    let mut adapter = debugging("(import (schemeflow lazy))\n(define (f a b)\n (+ a 1)) ;!\n(f (* 2 3) (car '()))");
    assert_eq!(
        [adapter.evaluate_in(0, "watch", "(- a)").unwrap()["result"].as_str().unwrap(), &adapter.locals()],
        ["-6", "a=#<thunk> b=#<thunk>"]
    );
    assert_eq!(adapter.walk("stepIn", 1), ["(* 2 3)"]);
    assert_eq!(adapter.finish(), 0);
}

#[test]
fn a_pause_stops_a_loop_and_a_long_builtin() {
    let pause = |text: &str| {
        let mut adapter = debugging(text);
        adapter.ask("continue", json!({ "threadId": 1 }));
        while adapter.outputs.is_empty() {
            adapter.receive();
        }
        assert_eq!(adapter.go("pause")["reason"], "pause");
        adapter
    };
    let mut adapter = pause("(define (spin i) (spin (+ i 1)))\n(spin (begin (display 0) 0))");
    let turns = |adapter: &mut super::client::Adapter| {
        adapter.walk("stepIn", 3);
        adapter.evaluate("i").parse::<u64>().unwrap()
    };
    let first = turns(&mut adapter);
    adapter.ask("pause", json!({ "threadId": 1 }));
    assert!(turns(&mut adapter) > first);

    let mut adapter =
        pause("(define huge (- (arithmetic-shift 1 60000000) 1))\n(gcd huge (begin (display 0) 1000003))");
    assert_eq!(
        [adapter.stack().join(" "), adapter.scope(0, "Globals")],
        ["top level:2", "huge=#<number of 60000000 bits>"]
    );
}
