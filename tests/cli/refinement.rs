//! What the abstract machine adds to the solver, in small programs and at the end of a large one.

use serde_json::Value;

use crate::support::{Folder, items};

const RELAY: &str = include_str!("../benchmarks/programs/relay.scm");

/// A program too large to run whole, whose data is merged and which uses continuations and handlers.
fn large_program() -> String {
    let step = |n: usize| {
        format!(
            "(define (step-{n} tree)
               (cond ((pair? tree) (cons (step-{next} (cdr tree)) (vector '{n} tree (lambda () tree))))
                     ((vector? tree) (step-{next} (vector-ref tree 1)))
                     (else (list tree (string->symbol \"leaf-{n}\")))))\n",
            next = (n + 1) % 200
        )
    };
    let steps: String = (0..200).map(step).collect();
    format!("{steps}(display (guard (_ (#t 0)) (call/cc (lambda (leave) (leave (step-0 (read)))))))\n")
}

fn facts(text: &str, flags: &str) -> Value {
    Folder::with(&[("main.scm", text)]).run(&format!("facts {flags} main.scm")).json()
}

/// For each reference to `name`, its values: a lambda by its text, a constant as written, and the rest by kind.
fn values(text: &str, flags: &str, name: &str) -> Vec<String> {
    let word = |value: &Value| match (&value["span"], value["value"].as_str()) {
        (Value::Array(span), _) => {
            text[span[0].as_u64().unwrap() as usize..span[1].as_u64().unwrap() as usize].to_owned()
        }
        (_, Some(written)) => written.to_owned(),
        _ => value["kind"].as_str().unwrap().to_owned(),
    };
    let facts = facts(text, flags);
    let references = items(&facts["references"]).iter().filter(|reference| reference["name"] == name);
    references.map(|reference| items(&reference["values"]).iter().map(word).collect::<Vec<_>>().join(" | ")).collect()
}

/// The values must be the same whether the machine runs the whole program or goes by region.
fn assert_values(text: &str, name: &str, expected: &[&str]) {
    assert_eq!(values(text, "", name), expected, "alone");
    assert_eq!(values(&(large_program() + text), "", name), expected, "after a large program");
}

#[test]
fn garbage_collection_keeps_calls_apart() {
    assert_values(RELAY, "status", &["(lambda () 'status)"]);
    assert_eq!(values(RELAY, "--engine solver", "status")[0].matches("lambda").count(), 3);
    assert_eq!(values(RELAY, "--no-gc", "goodbye")[0].matches("lambda").count(), 3);
}

#[test]
fn an_assignment_to_one_cell_replaces_its_value() {
    let text = include_str!("../benchmarks/programs/updates.scm");
    assert_values(text, "state", &["(lambda () 'idle)", "(lambda () 'busy)", "(lambda () 'done)"]);
    let through_a_closure =
        "(define (main) (let* ((mode 'off) (switch! (lambda () (set! mode 'on)))) (switch!) (display mode))) (main)";
    assert_values(through_a_closure, "mode", &["on"]);
    let in_a_pair =
        "(define (main) (let ((box (list 'old))) (set-car! box 'new) (let ((held (car box))) held))) (main)";
    assert_values(in_a_pair, "held", &["new"]);
}

#[test]
fn a_context_keeps_live_closures_apart() {
    let text = include_str!("../benchmarks/programs/closures.scm");
    assert_eq!(values(text, "--k 1", "pause"), ["(lambda () 'paused)"]);
    assert_eq!(values(text, "--k 0", "pause")[0].matches("lambda").count(), 3);
}

#[test]
fn a_pushdown_stack_matches_returns_to_calls() {
    let text = include_str!("../benchmarks/programs/returns.scm");
    assert_eq!(values(text, "--stack pushdown", "outer"), ["(lambda () 'outer)"]);
    assert_eq!(values(text, "--stack finite", "outer")[0].matches("lambda").count(), 2);
}

#[test]
fn a_cell_that_other_code_can_reach_keeps_all_its_values() {
    let stored_closure = "
        (define saved #f)
        (define (fire) (for-each (lambda (_) (saved)) (read)))
        (define (main)
          (let ((mode 'off))
            (set! saved (lambda () (set! mode 'on)))
            (fire)
            (display mode)))
        (main)";
    assert_values(stored_closure, "mode", &["off | on"]);
    let escapes_on_one_path = "
        (define kept (list 'none))
        (define (main)
          (let ((box (list 'old)))
            (if (read) (set! kept box))
            (for-each (lambda (_) (set-car! kept 'new)) (read))
            (let ((held (car box))) held)))
        (main)";
    assert_values(escapes_on_one_path, "held", &["old | new"]);
}

#[test]
fn a_call_that_returns_twice_sees_later_assignments() {
    let text = "
        (define again #f)
        (define (checkpoint) (call/cc (lambda (k) (set! again k))))
        (define (main)
          (let ((round 'first))
            (checkpoint)
            (display round)
            (set! round 'later)
            (if (read) (again #f))))
        (main)";
    assert_values(text, "round", &["first | later"]);
}

#[test]
fn keys_and_indices_pick_among_stored_lambdas() {
    let lambdas = "(define one (lambda () 1)) (define two (lambda () 2))";
    let by_key = format!("{lambdas} (define found (cdr (assq 'b (list (cons 'a one) (cons 'b two))))) (found)");
    assert_values(&by_key, "found", &["(lambda () 2)"]);
    let by_index = format!(
        "{lambdas} (define row (make-vector 2 one)) (vector-set! row 1 two) (let ((found (vector-ref row 0))) (found))"
    );
    assert_values(&by_index, "found", &["(lambda () 1)"]);
}

#[test]
fn apply_among_many_callees_stays_known() {
    let text = "
        (define globals (list apply map call/cc call-with-values values list cons car cdr append (lambda (x) x)))
        (define (pick) (list-ref globals (read)))
        (define (run) (apply (pick) (pick) (list (pick) (list (run)))))
        (let ((result (if (read) ((pick) (pick)) (run)))) result)";
    let result = &values(text, "", "result")[0];
    assert!(result.contains("(lambda (x) x)") && !result.contains("unknown"), "{result}");
}

#[test]
fn an_unfinished_machine_yields_the_solvers_result() {
    let (starved, solver) = (facts(RELAY, "--fuel 10"), facts(RELAY, "--engine solver"));
    assert_eq!(starved["references"], solver["references"]);
    assert_eq!((&starved["stats"]["out_of_fuel"], &starved["stats"]["refined_references"]), (&true.into(), &0.into()));
}
