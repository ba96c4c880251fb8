//! What the exact run says of a generated program holds in any order of its operands and of `map`'s calls.
//!
//! The other orders are written out in the text, with `let*`, and run on the plain machine.

use fastrand::Rng;

use super::soundness::seeds;
use super::{expanded, run, with_stack};
use crate::Settings;
use crate::builtins::Kinds;
use crate::exact::Scalar;
use crate::exact::Scouting;
use crate::facts::Facts;
use crate::solver::solve;

const PROGRAMS_PER_SEED: u64 = 6;
const ORDERS_PER_PROGRAM: usize = 6;

/// A definition, what changes it and what reads it. Each use gives a small integer, and `N` stands for one.
const STATES: &[(&str, &[&str], &[&str])] = &[
    ("(define g 1)", &["(set! g N)", "(set! g (- 3 g))"], &["g"]),
    (
        "(define cell (let ((n 1)) (case-lambda (() n) ((new) (set! n new)))))",
        &["(cell N)", "(let ((old (cell))) (cell N) (cell old))"],
        &["(cell)"],
    ),
    (
        "(define xs (list 1 2 3))",
        &["(set-car! xs N)", "(set-car! (cdr xs) N)", "(set-cdr! (cdr xs) (list N N))", "(list-set! xs 2 N)"],
        &[
            "(car xs)",
            "(cadr xs)",
            "(length xs)",
            "(apply + xs)",
            "(list-ref xs 2)",
            "(length (or (memv 2 xs) '()))",
            "(if (equal? xs '(1 2 3)) 1 0)",
            "(car (reverse xs))",
            "(cadr (append xs '(0)))",
            "(vector-ref (list->vector xs) 1)",
        ],
    ),
    (
        "(define al (list (cons 'a 1) (cons 'b 2) (cons 'c 3)))",
        &["(set-cdr! (assq 'c al) N)", "(set-car! (car al) 'c)", "(set-car! (cdr al) (cons 'c N))"],
        &["(cdr (assq 'c al))", "(cdr (assoc 'c al))", "(if (member (cons 'c 3) al) 1 0)"],
    ),
    (
        "(define v (vector 1 2))",
        &["(vector-set! v 0 N)", "(vector-set! v 1 N)", "(vector-fill! v N)", "(vector-copy! v 1 (vector N))"],
        &["(vector-ref v 0)", "(vector-ref v 1)", "(cadr (vector->list v))"],
    ),
    (
        "(define-record-type <r> (make-r a b) r? (a r-a set-r-a!) (b r-b set-r-b!)) (define r (make-r 1 2))",
        &["(set-r-a! r N)", "(set-r-b! r N)"],
        &["(r-a r)", "(r-b r)"],
    ),
    (
        "(define s (make-string 2 #\\a))",
        &["(string-set! s 0 #\\b)", "(string-fill! s #\\c)"],
        &[
            "(- (char->integer (string-ref s 0)) 97)",
            "(if (string=? s \"aa\") 1 0)",
            "(if (equal? (list s) '(\"aa\")) 1 0)",
        ],
    ),
    (
        "(define t (make-equal-hash-table))",
        &["(hash-table-set! t 'k N)", "(hash-table-delete! t 'k)"],
        &["(hash-table-ref/default t 'k 1)", "(hash-table/count t)"],
    ),
    ("(define out (open-output-string))", &["(write-char #\\a out)"], &["(string-length (get-output-string out))"]),
    ("(define in (open-input-string \"ab\"))", &["(read-char in)"], &["(if (eqv? (peek-char in) #\\a) 1 0)"]),
    ("(define ticks 0) (define later (delay (begin (set! ticks (+ ticks 1)) ticks)))", &["(force later)"], &["ticks"]),
];

/// `E` is an expression, `W` a change, `R` a read and `F` a read that may fail.
/// Square brackets hold operands of open order, and `%` is `map`.
const FORMS: &[&str] = &[
    "(mix [E E])",
    "(mix [E E])",
    "(mix [R E E])",
    "(mix [(begin W N) R])",
    "(mix [R (begin W N)])",
    "(mix [F E])",
    "(mix [F (begin W N)])",
    "(mix [(begin W N) F])",
    "(apply mix (% (lambda (thunk) (thunk)) (list (lambda () F) (lambda () (begin W N)))))",
    "(apply mix (% (lambda (thunk) (thunk)) (list (lambda () R) (lambda () (begin W N)) (lambda () (begin W N)))))",
    "(call/cc (lambda (leave) (mix [F (leave N)])))",
    "(mix [(parameterize ((level 2)) F) (if (= (level) 1) (exit) 0)])",
    "(call/cc (lambda (leave) (with-exception-handler (lambda (e) (if (number? e) (leave e) (raise e))) \
     (lambda () (mix [(raise 'other) (raise 7)])))))",
    "(mix [F (if (= N 0) (exit) 0)])",
    "(apply mix (% (lambda (thunk) (thunk)) (list (lambda () E) (lambda () E) (lambda () E))))",
    "(apply mix (% (lambda (n) (if (= n N) E R)) '(0 1 2)))",
    "(apply mix (append-% (lambda (n) (list (if (= n N) E R))) '(0 1 2)))",
    "(begin W E)",
    "(if (= R 1) E E)",
    "(let ((own (list 0))) (set-car! own E) (car own))",
    "(call/cc (lambda (leave) (mix [E (if (= R N) (leave 5) E)])))",
    "(guard (e ((number? e) e)) (mix [(if (= R N) (raise 7) E) E]))",
    "(parameterize ((level N)) (mix [(level) E]))",
    "(mix [(call/cc (lambda (k) (set! again k) 1)) E])",
    "(if (= R 2) (error \"two\") E)",
    "(if (= R 0) (exit) E)",
    "(mix [(begin W (make-vector 70000 0) N) R])",
];

const PREAMBLE: &str = "
(define (mix . all) (let loop ((all all) (sum 0)) (if (null? all) sum (loop (cdr all) (modulo (+ (* 7 sum) (car all)) 101)))))
(define level (make-parameter 1))
(define again #f)
(define (forwards f xs) (if (null? xs) '() (let* ((a (f (car xs))) (d (forwards f (cdr xs)))) (cons a d))))
(define (backwards f xs) (reverse (forwards f (reverse xs))))
(define (in-pairs f xs)
  (if (< (length xs) 3) (forwards f xs) (let ((d (in-pairs f (cddr xs)))) (append (forwards f (list (car xs) (cadr xs))) d))))
(define (append-forwards f xs) (apply append (forwards f xs)))
(define (append-backwards f xs) (apply append (backwards f xs)))
(define (append-in-pairs f xs) (apply append (in-pairs f xs)))
";

struct Generator {
    random: Rng,
    states: Vec<usize>,
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn fill(&mut self, template: &str, depth: u32) -> String {
        let mut text = String::new();
        for letter in template.chars() {
            let (_, changes, reads) = STATES[self.states[self.random.usize(..self.states.len())]];
            let part = match letter {
                'E' if depth == 0 => self.pick(&["N", "R", "R", "(begin W N)"]),
                'E' => self.pick(FORMS),
                'W' => self.pick(changes),
                'R' => self.pick(reads),
                'F' => self.pick(&["(quotient 6 (- R N))", "(let ((n R)) (if (= n 1) (error \"one\") n))"]),
                'N' => self.pick(&["0", "1", "2"]),
                _ => {
                    text.push(letter);
                    continue;
                }
            };
            text += &self.fill(part, depth.saturating_sub(1));
        }
        text
    }
}

/// A program with its open orders marked.
fn outline(random: &mut Rng) -> String {
    let mut states: Vec<usize> = (0..STATES.len()).collect();
    random.shuffle(&mut states);
    states.truncate(random.usize(1..4));
    let definitions: String = states.iter().map(|&state| STATES[state].0).collect();
    let (depth, mut generator) = (random.u32(1..3), Generator { random: random.fork(), states });
    let body = "(let* ((a E) (b (if again (let ((k again)) (set! again #f) (if done 0 (begin (set! done #t) (k 2)))) 0)) (c R) (d R)) (mix a b c d))";
    format!("{PREAMBLE}{definitions}\n(define done #f)\n(define answer {})\nanswer", generator.fill(body, depth))
}

/// The text with one order chosen for each marked place.
fn ordered(outline: &str, random: &mut Rng) -> String {
    let mut text = outline.to_owned();
    while let Some(start) = text.rfind("(mix [") {
        let end = start + text[start..].find(']').unwrap();
        let mut depth = 0;
        let ends_operand = |letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == ' ' && depth == 0
        };
        let operands = text[start + "(mix [".len()..end].split(ends_operand).enumerate();
        let mut bindings: Vec<String> = operands.map(|(index, operand)| format!("(o{index} {operand})")).collect();
        let names: String = (0..bindings.len()).map(|index| format!(" o{index}")).collect();
        random.shuffle(&mut bindings);
        text.replace_range(start..=end, &format!("(let* ({}) (mix{names})", bindings.concat()));
    }
    while text.contains('%') {
        text = text.replacen('%', random.choice(["forwards", "backwards", "in-pairs"]).unwrap(), 1);
    }
    text
}

#[derive(Default, Debug)]
struct Tally {
    failed: usize,
    finished: usize,
    /// Those whose orders gave different results, and of them, those that were still run exactly.
    varied: usize,
    varied_and_exact: usize,
}

fn fault(outline: &str, random: &mut Rng, tally: &mut Tally) -> Option<String> {
    let linked = expanded(&outline.replace(['[', ']'], "").replace('%', "map"));
    let facts = Facts::refined(solve(linked.program.clone(), &|| {}), &Settings::default(), &|| {});
    facts.run_exactly(Scouting::of(&facts.solved().program, facts.layout(), &|| {}), &|| {});
    let results: Vec<String> = (0..ORDERS_PER_PROGRAM).map(|_| run(&ordered(outline, random)).result).collect();
    let is_varied = results.iter().any(|it| *it != results[0]);
    tally.varied += usize::from(is_varied);
    tally.varied_and_exact += usize::from(is_varied && facts.sightings().is_some());
    if facts.run_failure().is_some() {
        tally.failed += 1;
        return results.iter().find(|it| !it.starts_with("error")).map(|it| format!("said to fail, but gives {it}"));
    }
    let (variable, _) = linked.program.variables.iter().find(|(_, it)| it.name == "answer").unwrap();
    let seen = facts.sightings()?.variables[variable].clone().unwrap_or_default();
    tally.finished += 1;
    let is_seen = |result: &str| match result.parse() {
        Ok(integer) => {
            (seen.kinds - seen.listed).contains(Kinds::INTEGER) || seen.scalars.contains(&Scalar::Integer(integer))
        }
        Err(_) => result.starts_with("Exit"),
    };
    results.iter().find(|it| !is_seen(it)).map(|it| format!("{it} is left out"))
}

#[test]
fn the_exact_run_speaks_for_every_order() {
    with_stack(|| {
        let (mut tally, mut faults) = (Tally::default(), Vec::new());
        for seed in seeds() {
            let mut random = Rng::with_seed(seed);
            for _ in 0..PROGRAMS_PER_SEED {
                let outline = outline(&mut random);
                let found = fault(&outline, &mut random, &mut tally);
                faults.extend(found.map(|fault| format!("seed {seed}: {fault}\n{}", &outline[PREAMBLE.len()..])));
            }
        }
        println!("{tally:?}");
        faults.sort_by_key(String::len);
        assert!(faults.is_empty(), "{} faults, such as\n{}", faults.len(), faults[..faults.len().min(3)].join("\n\n"));
        let least = seeds().count() / 4;
        assert!(tally.failed >= least && tally.finished >= least && tally.varied_and_exact >= least, "{tally:?}");
    });
}
