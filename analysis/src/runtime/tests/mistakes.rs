//! Generated programs with a slip in them: whenever a run reaches a call that is said to fail always, it fails.

use fastrand::Rng;
use schemeflow_syntax::{Datum, NodeId, parse, read};

use super::coverage::Case;
use super::generator::{self, Language};
use super::observe::observe;
use super::soundness::{Tally, by_engine, find_fault, seeds, shrunk};
use super::with_stack;
use crate::checks::{AllOwn, flow_findings};
use crate::facts::Facts;
use crate::link::expand_text;
use crate::solver::solve;
use crate::{Code, Engine};

/// How many programs of each sort a seed gives.
const SLIPS_PER_SEED: usize = 2;
const CARELESS_PER_SEED: usize = 10;

const VALUES: &[&str] = &[
    "0",
    "1",
    "2.5",
    "\"s\"",
    "'m",
    "'n",
    "'()",
    "#f",
    "(list 1 2)",
    "(cons 1 \"s\")",
    "(list (list 1))",
    "(vector 1 2)",
    "car",
    "cons",
    "(lambda (x) x)",
    "(point 1)",
    "(box 1)",
    "(list (cons 'm 1))",
    "(read (open-input-file \"data\"))",
];

/// `V` is a variable, `C` a value, `E` an expression and `P` a procedure of the program's.
const BODIES: &[&str] = &[
    "V",
    "C",
    "(car V)",
    "(cadr V)",
    "(+ V E)",
    "(/ 1 V)",
    "(string-length V)",
    "(vector-ref V V)",
    "(list-ref V 1)",
    "(point-x V)",
    "(length V)",
    "(V E)",
    "(P V V)",
    "(P C V)",
    "(P E E)",
    "(cons E E)",
    "(car (cons E V))",
    "(if V E E)",
    "(if (pair? V) E E)",
    "(if (number? V) E E)",
    "(if (null? V) E (P (cdr V) V))",
    "(if (or (string? V) (point? V)) E E)",
    "(if (< V 1) E)",
    "(and V E)",
    "(or E E)",
    "(cond ((eq? V 'm) E) (else (error \"no\" V)))",
    "(case V ((m 0) E) ((n) E) (else (raise V)))",
    "(let ((a E)) E)",
    "(let ((b a)) E)",
    "(begin E E)",
    "(begin (set! a C) E)",
    "(begin (set! shared V) E)",
    "(begin (set-car! V C) E)",
    "(map (lambda (a) E) V)",
    "(apply P V (list V))",
    "(call/cc (lambda (b) E))",
    "(call/cc (lambda (k) (P k V)))",
    "(guard (e ((symbol? e) E)) E)",
    "(dynamic-wind (lambda () 0) (lambda () E) (lambda () E))",
    "((lambda (b) E) E)",
    "(lambda (a) E)",
    "(let loop ((a V)) (if (pair? a) (loop (cdr a)) E))",
    "(cdr (assq 'm V))",
    "(when (eq? V V) (exit))",
];

fn filled(template: &str, depth: u32, procedures: usize, random: &mut Rng) -> String {
    let fill = |letter: char| match letter {
        'V' => random.choice(["a", "a", "a", "b", "b", "shared"]).unwrap().to_owned(),
        'C' => (*random.choice(VALUES).unwrap()).to_owned(),
        'P' => format!("p{}", random.usize(..procedures)),
        'E' if depth == 0 => {
            filled(random.choice(&BODIES[..5]).unwrap().replace('E', "1").as_str(), 0, procedures, random)
        }
        'E' => filled(random.choice(BODIES).unwrap(), depth - 1, procedures, random),
        _ => letter.to_string(),
    };
    template.chars().map(fill).collect()
}

/// Procedures that are called with all sorts of values. Only the last call is made, but an analysis cannot know.
pub(super) fn careless_program(random: &mut Rng) -> String {
    let count = random.usize(1..4);
    let mut text = "(define-record-type <point> (point x) point? (x point-x))\n(define-record-type <box> (box y) box? (y box-y))\n".to_owned();
    text += &filled("(define shared C)\n", 0, count, random);
    for index in 0..count {
        text += &format!("(define (p{index} a b) {})\n", filled("E", random.u32(1..4), index + 1, random));
    }
    let others = "(when (file-exists? \"missing\") (P C C))\n".repeat(random.usize(..8));
    text + &filled(&(others + "(P C C)\n"), 0, count, random)
}

/// The program with one call changed, if it is still well formed.
fn with_slip(text: &str, random: &mut Rng) -> Option<String> {
    let (forms, spans) = read(&parse(text));
    let calls = (0..forms.len() as u32).filter_map(|id| match forms.get(NodeId(id)) {
        Datum::List(items) => Some((NodeId(id), *items.get(1)?, *items.last()?)),
        _ => None,
    });
    let (call, first, last) = random.choice(calls.collect::<Vec<_>>())?;
    let source = |node| &text[spans.range(node)];
    let (changed, replacement) = match random.u8(..6) {
        0 => (last, String::new()),
        1 => (call, format!("({})", source(call))),
        2 => (call, source(last).to_owned()),
        3 => (last, source(first).to_owned()),
        _ => (last, random.choice(["0", "\"s\"", "'()", "'other", "#f", "car"])?.to_owned()),
    };
    let range = spans.range(changed);
    let text = [&text[..range.start().into()], &replacement, &text[range.end().into()..]].concat();
    (parse(&text).errors().is_empty() && expand_text(&text).0.problems.iter().all(|it| it.code.is_faded()))
        .then_some(text)
}

/// How many findings about a call of the program's own procedure the run puts to the test.
fn tested_findings(text: &str) -> usize {
    let (expansion, spans) = expand_text(text);
    let case = Case { text, expansion: &expansion, spans: &spans, observed: &observe(&expansion, false).0 };
    let findings = flow_findings(
        &Facts::from_solver(solve(expansion.program.clone(), &|| {})),
        &expansion.map,
        &AllOwn,
        &|_| None,
        &|| {},
    );
    let is_of_callee =
        |code, message: &str| code == Code::CallAlwaysFails || code == Code::WrongType && !message.contains(" here, ");
    findings.iter().filter(|it| is_of_callee(it.code, &it.message) && case.reaches(it)).count()
}

#[test]
fn a_call_that_is_said_to_fail_always_does() {
    with_stack(|| {
        let (analyses, mut tested, mut faults) = ([Engine::Solver, Engine::Auto].map(by_engine), 0, Vec::new());
        for seed in seeds() {
            let (working, mut random) = (generator::forms(seed, Language::Standard), Rng::with_seed(seed));
            let slipped: Vec<String> = (0..SLIPS_PER_SEED).filter_map(|_| with_slip(&working, &mut random)).collect();
            for text in slipped.into_iter().chain((0..CARELESS_PER_SEED).map(|_| careless_program(&mut random))) {
                tested += tested_findings(&text);
                if let Some((analysis, fault)) = find_fault(&text, false, &analyses, &mut Tally::default()) {
                    faults.push(format!("seed {seed}: {}", shrunk(text, false, analysis, fault)));
                }
            }
            assert!(faults.len() < 5, "{}", faults.join("\n\n"));
        }
        println!("{tested} findings were reached");
        assert!(faults.is_empty(), "{}", faults.join("\n\n"));
        assert!(tested * 2 >= seeds().count(), "only {tested} findings were reached");
    });
}
