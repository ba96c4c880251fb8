//! Frames, variables and evaluation.

use serde_json::json;

use super::client::debugging;
use crate::support::each;

#[test]
fn the_locals_are_those_that_the_code_can_name() {
    let mut adapter = debugging(
        "(define-syntax with-temporary (syntax-rules () ((_ body) (let ((x 'hidden)) body))))
         (define (outer a x)
           (lambda (b . rest)
             (let ((a 'inner))
               (with-temporary
                 (list a b x))))) ;!
         ((outer 1 2) 3 4)",
    );
    assert_eq!([adapter.locals(), adapter.evaluate("(list a x)")], ["x=2 b=3 rest=(4) a=inner", "(inner 2)"]);
}

#[test]
fn values_unfold() {
    let mut adapter = debugging(
        "(define-record-type point (make-point x y) point? (x point-x) (y point-y))
         (define (adder n) (lambda (m) (+ n m)))
         (define (show list dotted record vector closure table ring atom)
           atom) ;!
         (define table (make-equal-hash-table))
         (hash-table-set! table \"key\" 1)
         (define ring (list 1))
         (set-cdr! ring ring)
         (show '(a (b c)) '(1 . 2) (make-point 1 '(2)) #(#\\a) (adder 5) table ring \"text\")",
    );
    let scope = adapter.scopes(0).remove(0);
    let locals = adapter.children(&scope);
    let unfolded: Vec<String> = locals[..7].iter().map(|variable| adapter.unfolded(variable)).collect();
    assert_eq!(
        unfolded,
        ["0=a 1=(b c)", "0=1 cdr=2", "x=1 y=(2)", "0=#\\a", "n=5", "\"key\"=1", "0=1 cdr=#0=(1 . #0#)"]
    );
    assert_eq!(locals[7]["variablesReference"], 0);
    // It collects garbage several times, which moves everything.
    let made = adapter.evaluate_in(0, "watch", "(do ((i 0 (+ i 1))) ((= i 30000) (cons i list)))").unwrap();
    let inner = adapter.children(&locals[0]).remove(1);
    assert_eq!([adapter.unfolded(&inner), adapter.unfolded(&made)], ["0=b 1=c", "0=30000 1=a 2=(b c)"]);
}

#[test]
fn long_lists_and_deep_stacks_come_in_pages() {
    let mut adapter =
        debugging("(define (down n xs)\n (if (= n 0)\n xs ;!\n (cons n (down (- n 1) xs))))\n(down 20000 (iota 1500))");
    let page = adapter.ask("stackTrace", json!({ "threadId": 1, "startFrame": 20000, "levels": 5 }));
    assert_eq!((each(&page["stackFrames"], "name"), &page["totalFrames"]), (vec!["down", "top level"], &json!(20002)));
    let list = adapter.ask("evaluate", json!({ "expression": "(cons n xs)", "frameId": page["stackFrames"][0]["id"] }));
    assert_eq!(list["indexedVariables"], 1501);
    let asked =
        json!({ "variablesReference": list["variablesReference"], "filter": "indexed", "start": 1499, "count": 9 });
    assert_eq!(each(&adapter.ask("variables", asked)["variables"], "value"), ["1498", "1499"]);
    let all = adapter.children(&list);
    assert_eq!((all.len(), &all[0]["value"], &all[1000]["value"]), (1001, &json!("20000"), &json!("501 more")));
    assert!(adapter.unfolded(&all[1000]).starts_with("1000=999 1001=1000 "));
}

#[test]
fn an_evaluation_can_use_the_programs_macros() {
    let mut adapter = debugging(
        "(define scale 10)
         (define-syntax scaled (syntax-rules () ((_ x) (* x scale))))
         (define-syntax both (syntax-rules () ((_ x) (list x (scaled x)))))
         (define (f x scale)
           x) ;! (equal? (both x) '(2 20))
         (map f '(1 2) '(3 4))",
    );
    assert_eq!([adapter.locals(), adapter.evaluate("(both (+ x 1))")], ["x=2 scale=4", "(3 30)"]);
    assert_eq!(
        adapter.evaluate("(scaled scale)"),
        "`scale` means one thing here and another in a macro that this uses"
    );
}

const COUNTER: &str = "(define total 0)
(define (add! n)
  (set! total (+ total n))) ;!
(guard (e (#t (display \"caught\")))
  (add! 5))
(display total)";

#[test]
fn only_the_console_changes_the_program() {
    let mut adapter = debugging(COUNTER);
    assert_eq!(adapter.evaluate_in(0, "watch", "(begin (add! 100) (set! n 0) total)").unwrap()["result"], "100");
    assert_eq!(adapter.evaluate("(begin (set! n 0) (car n))"), "car: expected a pair, but got 0");
    assert_eq!(adapter.evaluate("(list n total)"), "(5 0)");
    adapter.evaluate("(define extra 30) (set! n (+ n extra)) (display 'said)");
    assert_eq!([adapter.locals(), adapter.evaluate("extra")], ["n=35", "30"]);
    assert_eq!(adapter.ask("evaluate", json!({ "expression": "(+ total 1)" }))["result"], "1");
    assert_eq!((adapter.finish(), adapter.output("stdout")), (json!(0), "said35".to_owned()));
}

#[test]
fn an_evaluation_that_goes_wrong_leaves_the_run_as_it_was() {
    let mut adapter = debugging(COUNTER);
    for (expression, answer) in [
        ("(error \"mine\" n)", "mine 5"),
        ("(guard (e (#t 'handled)) (car n))", "handled"),
        ("nowhere", "`nowhere` is not defined here"),
        ("(exit 3)", "it tried to end the program"),
        ("(let loop () (loop))", "it did not end within"),
        ("(eval 1 (interaction-environment))", "cannot use `eval`"),
        ("(delete-file \"main.scm\")", "cannot use files"),
        ("(let-syntax ((m (er-macro-transformer (lambda _ n)))) (m))", "cannot run"),
    ] {
        let given = adapter.evaluate(expression);
        assert!(given.contains(answer), "{expression} gave {given}");
    }
    assert_eq!((adapter.finish(), adapter.output("stdout")), (json!(0), "5".to_owned()));
}
