//! The table against itself: each builtin's concrete results are among those of its abstract effect.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::observe::observe;
use super::soundness::{Tally, by_engine, find_fault, number_from_environment};
use super::{expanded, with_stack};
use crate::Engine;
use crate::builtins::{Builtin, BuiltinId, ControlBuiltin, Effect, PRELUDE, ValueSource};
use crate::domain::Kinds;

const MAX_TRIES_PER_CALL: u64 = 300;

const SAMPLES: &[(Kinds, &[&str])] = &[
    (Kinds::INTEGER, &["0", "0", "0", "1", "1", "2", "2", "3", "-1", "10", "100000000000000000000"]),
    (Kinds::OTHER_NUMBER, &["2.0", "-1/2", "1.5+2.5i", "+nan.0"]),
    (Kinds::BOOLEAN, &["#t", "#f"]),
    (Kinds::CHAR, &["#\\a", "#\\1"]),
    (Kinds::STRING, &["(string-copy \"a\")", "\"\"", "(string-copy \"12\")"]),
    (Kinds::SYMBOL, &["'a", "'b"]),
    (Kinds::BYTEVECTOR, &["(bytevector 1 2)", "(bytevector)"]),
    (Kinds::NULL, &["'()"]),
    (
        Kinds::PAIR,
        &[
            "(list 'a)",
            "(list car 'b 1)",
            "(cons 'a 2)",
            "(list #\\a #\\b)",
            "(list \"a\" \"b\")",
            "(list (cons 'a car) (cons 1 cdr))",
            "'(1 2 3 4 5 6 7 8 9 a)",
            "(list (list 1 'a 2 'b car) (list 3 'c 4 'd cdr))",
            "(cons 1 (delay (cons car (delay '()))))",
            "(let* ((a (cons car 1)) (b (cons a a)) (c (cons b b))) (cons c c))",
        ],
    ),
    (Kinds::VECTOR, &["(vector)", "(vector car 'a)", "(make-vector 3 #\\a)"]),
    (
        Kinds::PROCEDURE,
        &[
            "list",
            "(lambda all #f)",
            "(lambda all #t)",
            "(lambda all #\\a)",
            "(lambda (a . more) a)",
            "(lambda all (values 1 car))",
            "equal?",
            "(let ((n 0)) (lambda all (set! n (+ n 1)) (> n 1)))",
        ],
    ),
    (Kinds::PORT, &["(open-input-string \"(a #(1)) b\")", "(open-input-string \"\")", "(open-output-string)"]),
    (
        Kinds::TABLE,
        &[
            "(make-equal-hash-table)",
            "(alist->hash-table (list (cons 'a car) (cons 0 'b)))",
            "(alist->hash-table (list (cons 1 cdr)) (lambda (a b) #t))",
        ],
    ),
    (Kinds::PROMISE, &["(delay car)"]),
    (Kinds::CONDITION, &["(guard (e (#t e)) (error 'who car))"]),
];

/// Reads the parts of a value, so that they are checked too.
fn probe(value: &str, depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else { return value.to_owned() };
    let (car, cdr) = (probe("(car v)", depth.min(1)), probe("(cdr v)", depth));
    format!(
        "(let ((v {value})) (cond ((pair? v) {car} {cdr}) ((vector? v) (for-each (lambda (item) item) (vector->list v)))))"
    )
}

fn sample_call(builtin: &Builtin, random: &mut Rng) -> String {
    let count = random.usize(builtin.required..=builtin.parameters.len() + if builtin.rest.is_some() { 3 } else { 0 });
    let library = builtin.libraries[0];
    let mut text = if library.starts_with("rnrs") {
        format!("(import (schemeflow base) (scheme lazy) ({library}))\n")
    } else {
        String::new()
    };
    for index in 0..count {
        let kinds = builtin.parameter(index).unwrap();
        let fitting: Vec<&str> = SAMPLES
            .iter()
            .filter(|(kind, _)| kinds.intersects(*kind))
            .flat_map(|(_, samples)| *samples)
            .copied()
            .collect();
        text += &format!("(define a{index} {})\n", fitting[random.usize(..fitting.len())]);
    }
    let arguments: String = (0..count).map(|index| format!(" a{index}")).collect();
    let results = format!("(call-with-values (lambda () ({}{arguments})) list)", builtin.name);
    text += &format!("(for-each (lambda (result) {}) {results})\n", probe("result", 3));
    if count > 0 && builtin.name.ends_with('!') { text + &probe("a0", 3) } else { text }
}

fn never_returns(builtin: &Builtin) -> bool {
    matches!(builtin.effect, Effect::Returns(ValueSource::Any(kinds)) if kinds.is_empty())
        || matches!(
            builtin.effect,
            Effect::Control(ControlBuiltin::Raise | ControlBuiltin::RaiseContinuable | ControlBuiltin::Exit)
        )
        || builtin.name == "error"
}

#[test]
fn concrete_results_are_covered_by_abstract_effects() {
    check_calls_of_each_builtin(1);
}

#[test]
#[ignore = "takes a minute"]
fn more_concrete_results_are_covered_by_abstract_effects() {
    check_calls_of_each_builtin(number_from_environment("SCHEMEFLOW_CALLS", 8));
}

/// Analyses this many calls that return.
fn check_calls_of_each_builtin(calls: u64) {
    let mut faults = Vec::new();
    with_stack(|| {
        let visible = BuiltinId::all().map(BuiltinId::get).filter(|builtin| !builtin.libraries.is_empty());
        for (seed, builtin) in visible.filter(|builtin| !never_returns(builtin)).enumerate() {
            let (mut random, mut returned) = (Rng::with_seed(seed as u64), 0);
            for text in (0..calls * MAX_TRIES_PER_CALL).map(|_| sample_call(builtin, &mut random)) {
                let (_, run) = observe(&expanded(&text), false);
                let is_failure = run.result.starts_with("error");
                let fault = match run.finished() {
                    true => find_fault(&text, false, &[by_engine(Engine::Auto)], &mut Tally::default())
                        .map(|(_, fault)| fault),
                    false => (builtin.is_total && is_failure).then(|| format!("it is not total: {}", run.result)),
                };
                returned += u64::from(run.finished());
                faults.extend(fault.as_ref().map(|fault| format!("{}: {fault}\n{text}\n", builtin.name)));
                if returned == calls || fault.is_some() {
                    break;
                }
            }
            if returned == 0 {
                faults.push(format!("{}: no sample call returns", builtin.name));
            }
        }
    });
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_builtin_has_one_name_and_one_implementation() {
    let mut names = FxHashSet::default();
    let has_definition = |name: &str| {
        let starts = [format!("\n(define ({name} "), format!("\n(define ({name})"), format!("\n(define {name}\n")];
        PRELUDE.iter().any(|text| starts.iter().any(|start| text.contains(start)))
    };
    for (id, builtin) in BuiltinId::all().map(|id| (id, id.get())) {
        let is_rule = matches!(
            builtin.effect,
            Effect::Control(
                ControlBuiltin::Apply
                    | ControlBuiltin::CallWithValues
                    | ControlBuiltin::RawCallCc
                    | ControlBuiltin::Marks
                    | ControlBuiltin::WithMarks
            )
        );
        assert!(names.insert(builtin.name), "{} has two rows", builtin.name);
        assert_eq!(crate::runtime::bindings::native(id).is_none(), builtin.effect.takes_steps(), "{}", builtin.name);
        assert_eq!(has_definition(builtin.name), builtin.effect.takes_steps() && !is_rule, "{}", builtin.name);
        assert_eq!(builtin.libraries.is_empty(), builtin.name.starts_with('%'), "{}", builtin.name);
    }
}
