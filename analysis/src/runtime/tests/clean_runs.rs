//! A generated program that runs cleanly and has no dead code gets no finding that says it fails.
//!
//! Nor does it once the calls that exercise some of its arms are taken out. That is the harder half: the analysis
//! then sees only wrong values for those arms, and cannot tell that they never get there.

use fastrand::Rng;

use super::observe::observe;
use super::soundness::seeds;
use super::{expanded, with_stack};
use crate::checks::{AllOwn, flow_findings};
use crate::core::{Expr, Lambda};
use crate::exact::Scouting;
use crate::facts::Facts;
use crate::solver::solve;
use crate::source_map::Origin;
use crate::{Code, Engine, Settings};

const PROGRAMS_PER_SEED: u64 = 3;
const MAX_SHOWN_FAULTS: usize = 5;

/// Starts a line that is there only to exercise code.
const EXERCISE: char = '?';

/// Code that works on `x`, and a value that it works for. It refuses every one of `ODD_VALUES`.
const USES: &[(&str, &str)] = &[
    ("(length x)", "(list 1 2)"),
    ("(cadr x)", "(list 1 2)"),
    ("(vector-ref x 1)", "(vector 1 2)"),
    ("(point-x x)", "(point 1)"),
    ("(x 1)", "-"),
    ("(apply x '(1 2))", "cons"),
    ("(map x '(1 2))", "-"),
    ("(second-of x)", "(list 1 2)"),
    ("(if (pair? x) x (raise 'no-pair))", "(list 1)"),
    ("(pair-only x)", "(list 1)"),
    ("(+ 1 (if (pair? x) (car x)))", "(list 1)"),
];

/// A value, and tests that hold for it and for none of those in `USES`.
const ODD_VALUES: &[(&str, &[&str])] = &[
    ("\"\"", &["(equal? x \"\")", "(member x '(\"none\" \"\"))", "(assoc x '((\"\" . 1)))"]),
    ("(make-string 0)", &["(equal? x \"\")", "(and (string? x) (= (string-length x) 0))"]),
    ("2.5", &["(eqv? x 2.5)", "(and (number? x) (> x 2))", "(memv x '(1.5 2.5))"]),
    ("7", &["(and (number? x) (odd? x))", "(memv x (list 7 8))", "(eqv? x (string-length \"seventy\"))"]),
    ("(quotient 9 2)", &["(and (number? x) (even? x))", "(equal? (list x) '(4))"]),
    ("#\\a", &["(and (char? x) (char-alphabetic? x))", "(memv x (string->list \"abc\"))"]),
    ("'none", &["(eq? x (string->symbol \"none\"))", "(memq x '(none nothing))"]),
];

/// Each defines `f@` of `x`, which gets to `USE` only if `TEST` is false. `@` stands for the scene's number.
const GUARDS: &[&str] = &[
    "(define (f@ x) (if TEST 0 USE))",
    "(define (f@ x) (cond ((not TEST) USE) (else 0)))",
    "(define (f@ x) (or TEST USE))",
    "(define (f@ x) (let ((is-odd TEST)) (if is-odd 0 USE)))",
    "(define (odd@? x) TEST)\n(define (f@ x) (if (odd@? x) 0 USE))",
    "(define (use@ x) USE)\n(define (f@ x) (if TEST 0 (use@ x)))",
    "(define (f@ x) (define (go) USE) (if TEST 0 (go)))",
    "(define (f@ x) (call/cc (lambda (return) (when TEST (return 0)) USE)))",
    "(define (f@ x) (let ((later (delay USE))) (if TEST 0 (force later))))",
    "(define (by@ flag x) (if flag 0 USE))\n(define (f@ x) (by@ TEST x))",
    "(define (by@ tag x) (if (string=? tag \"odd\") 0 USE))\n(define (f@ x) (by@ (if TEST \"odd\" \"plain\") x))",
    "(define (pick@ flag one other) (if flag (one) (other)))\n(define (f@ x) (pick@ TEST (lambda () 0) (lambda () USE)))",
    "(define (f@ x) (for-each (lambda (x) USE) (filter (lambda (x) (not TEST)) (list x))))",
    "(define (use@ x) USE)\n(define (f@ x) ((if TEST (lambda (x) x) use@) x))",
];

/// Each calls `f@` with `ODD`.
const CALLS: &[&str] = &[
    "(f@ ODD)",
    "(define v@ ODD)\n(f@ v@)",
    "(define (outer@ y) (list (f@ y)))\n(outer@ ODD)",
    "(for-each f@ (list ODD ODD))",
    "(apply f@ (list ODD))",
    "(do ((i 0 (+ i 1))) ((= i 3)) (f@ ODD))",
    "(let loop ((rest (list ODD ODD))) (when (pair? rest) (f@ (car rest)) (loop (cdr rest))))",
    "(when (file-exists? \"data\") (f@ ODD))",
];

/// In each, `ODD` goes to another procedure than the one that has `USE`.
const RIVALS: &[&str] = &[
    "(define (f@ x) USE)\n?(f@ GOOD)\n(define (f@ x) x)\nCALL",
    "(define (g@ x) USE)\n(define (f@ x) (g@ x))\n?(f@ GOOD)\n(define (g@ x) x)\nCALL",
    "(define (use@ x) USE)\n(define (f@ x) (use@ x))\n?(f@ GOOD)\n(set! f@ (lambda (x) x))\nCALL",
    "(define (g@ x) USE)\n?(g@ GOOD)\n(define (f@ y) (fluid-let ((g@ (lambda (x) x))) (g@ y)))\nCALL",
    "(define (g@ x) USE)\n?(g@ GOOD)\n(define p@ (make-parameter g@))\n\
     (define (f@ y) (parameterize ((p@ (lambda (x) x))) ((p@) y)))\nCALL",
    "(define t@ (list (cons \"use\" (lambda (x) USE)) (cons \"keep\" (lambda (x) x))))\n?((cdar t@) GOOD)\n\
     (define (f@ y) ((cdr (assoc \"keep\" t@)) y))\nCALL",
    "(define t@ (vector (lambda (x) USE) (lambda (x) x)))\n?((vector-ref t@ 0) GOOD)\n\
     (define f@ (vector-ref t@ (string-length \"a\")))\nCALL",
    "(define (new@ x) (list (cons \"use\" (lambda () USE)) (cons \"keep\" (lambda () x))))\n?((cdar (new@ GOOD)))\n\
     (define (f@ y) ((cdr (assoc \"keep\" (new@ y)))))\nCALL",
];

const PREAMBLE: &str = "(define-record-type <point> (point x) point? (x point-x))
(define (second-of items) (car (cdr items)))
(define (pair-only value) (if (pair? value) value (error \"no pair\" value)))
(second-of (pair-only (list 1 2)))
";

/// They take the one run away, and then the machine's run of the whole program.
const OPENINGS: &[&str] = &[
    "",
    "(define input (read (open-input-file \"data\")))\n",
    "(when (file-exists? \"missing\") ((interaction-environment)))\n",
];

fn pick<T: Copy>(items: &[T], random: &mut Rng) -> T {
    items[random.usize(..items.len())]
}

fn scene(number: usize, random: &mut Rng) -> String {
    let ((usage, good), (odd, tests)) = (pick(USES, random), pick(ODD_VALUES, random));
    let outline = if random.u8(..3) == 0 {
        pick(RIVALS, random).to_owned()
    } else {
        format!("{}\n?(f@ GOOD)\nCALL", pick(GUARDS, random))
    };
    let parts =
        [("CALL", pick(CALLS, random)), ("USE", usage), ("TEST", pick(tests, random)), ("ODD", odd), ("GOOD", good)];
    parts.into_iter().fold(outline, |text, (hole, part)| text.replace(hole, part)).replace('@', &number.to_string())
        + "\n"
}

/// The program with its exercises, and without.
pub(super) fn programs(random: &mut Rng) -> [String; 2] {
    let scenes: String = (0..random.usize(1..4)).map(|number| scene(number, random)).collect();
    let text = [pick(OPENINGS, random), PREAMBLE, &scenes].concat();
    let lines = || text.split_inclusive('\n');
    [
        lines().map(|line| line.trim_start_matches(EXERCISE)).collect(),
        lines().filter(|line| !line.starts_with(EXERCISE)).collect(),
    ]
}

/// What is said to fail, in a program that runs cleanly.
fn false_failure(text: &str, is_exercised: bool) -> Option<String> {
    let linked = expanded(text);
    let (observed, run) = observe(&linked, false);
    assert!(run.finished(), "{} in\n{text}", run.result);
    let program = &linked.program;
    let is_left_out = |(id, lambda): (_, &Lambda)| {
        matches!(linked.map.lambdas[id], Origin::Written(_))
            && !lambda.clauses.iter().all(|clause| observed.evaluated.contains(&clause.body))
            && !lambda.clauses.iter().all(|clause| matches!(program.exprs[clause.body], Expr::Variable(_)))
    };
    assert!(!is_exercised || !program.lambdas.iter().any(is_left_out), "a procedure never runs in\n{text}");
    let solved = solve(program.clone(), &|| {});
    [Engine::Solver, Engine::Auto].into_iter().find_map(|engine| {
        let facts = Facts::refined(solved.clone(), &Settings { engine, ..Settings::default() }, &|| {});
        facts.run_exactly(Scouting::of(&facts.solved().program, facts.layout(), &|| {}), &|| {});
        let mut findings = flow_findings(&facts, &linked.map, &AllOwn, &|_| None, &|| {}).into_iter();
        let found = findings.find(|it| !matches!(it.code, Code::UnreachableBranch | Code::UnreachableCode))?;
        Some(format!("{engine:?} says {:?}: {}\n{}", found.code, found.message, text.replace(PREAMBLE, "")))
    })
}

#[test]
fn a_program_that_runs_cleanly_is_not_said_to_fail() {
    with_stack(|| {
        let mut faults = Vec::new();
        for seed in seeds() {
            let mut random = Rng::with_seed(seed);
            for [exercised, bare] in (0..PROGRAMS_PER_SEED).map(|_| programs(&mut random)) {
                let fault = false_failure(&exercised, true).or_else(|| false_failure(&bare, false));
                faults.extend(fault.map(|fault| format!("seed {seed}: {fault}")));
            }
        }
        let count = faults.len();
        faults.sort_by_key(String::len);
        faults.truncate(MAX_SHOWN_FAULTS);
        assert!(count == 0, "{count} programs are said to fail, such as\n\n{}", faults.join("\n"));
    });
}
