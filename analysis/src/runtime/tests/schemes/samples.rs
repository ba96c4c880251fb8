//! The arguments that builtins are tried on.

use fastrand::Rng;

use super::Subject;
use crate::builtins::{Cost, Kinds};

const HUGE: &str = "100000000000000000000";

/// Each makes a new value, and means the same in every implementation. A common one is listed more than once.
pub(super) const SAMPLES: &[(Kinds, &[&str])] = &[
    (Kinds::INTEGER, &["0", "0", "0", "1", "1", "1", "2", "2", "3", "4", "-1", "-7", "10", "16", "97", HUGE]),
    (Kinds::OTHER_NUMBER, &["0.0", "1.0", "2.0", "2.0", "0.25", "-2.5", "1/2", "-1/4", "1.5+2.5i", "+inf.0", "+nan.0"]),
    (Kinds::FALSE, &["#f"]),
    (Kinds::TRUE, &["#t"]),
    (Kinds::CHAR, &["#\\a", "#\\b", "#\\A", "#\\1", "#\\space"]),
    (
        Kinds::STRING,
        &[
            "(string-append)",
            "(string-append \"a\")",
            "(string-append \"12\")",
            "(string-append \"ab a\")",
            "(string-append \"Ab\")",
            "(string-append \"1e2\")",
            "(string-append \"<~a>\")",
        ],
    ),
    (Kinds::SYMBOL, &["'a", "'b"]),
    (Kinds::NULL, &["'()", "'()"]),
    (
        Kinds::PAIR,
        &[
            "(list 'a)",
            "(list 3 1 2)",
            "(list 1 2 1 'a 'b 2)",
            "(cons 'a 2)",
            "(cons 1 (cons 'b 2))",
            "(list #\\a #\\b)",
            "(list \"a\" \"b\")",
            "(list (cons 'a 1) (cons 1 'b))",
            "(list 'b (cons 'a 1))",
            "(list 1 2 3 4 5 6 7 8 9 'a)",
            "(list (list 1 'a 2 'b 5) (list 3 'c 4 'd 6))",
            "(let* ((a (cons 'a 1)) (b (cons a a)) (c (cons b b))) (cons c c))",
        ],
    ),
    (Kinds::VECTOR, &["(vector)", "(vector 2 'a)", "(vector 3 1 2)", "(vector #\\a #\\b)"]),
    (
        Kinds::PROCEDURE,
        &[
            "(lambda all all)",
            "(lambda all #f)",
            "(lambda all #t)",
            "(lambda all #\\a)",
            "(lambda (a . more) a)",
            "(lambda (a . more) (number? a))",
            "(lambda (a b) (equal? a b))",
            "(lambda (a b) (< a b))",
        ],
    ),
    (
        Kinds::PORT,
        &[
            "(open-input-string \"(a #(1) \\\"b\\\") b\\nc\")",
            "(open-input-string \"\")",
            "(open-input-string \"#:key\")",
            "(open-input-string \"key: Ab\")",
            "(open-output-string)",
            "(open-output-string)",
        ],
    ),
];

pub(super) struct Call<'s> {
    pub(super) subject: &'s Subject,
    /// Indexes of samples.
    pub(super) arguments: Vec<usize>,
    /// The place of an argument whose kind the row refuses.
    pub(super) misfit: Option<usize>,
}

impl<'s> Call<'s> {
    pub(super) fn generate(subject: &'s Subject, samples: &[(Kinds, &str)], random: &mut Rng) -> Self {
        let row = subject.builtin.get();
        let count = random.usize(row.required..=row.parameters.len() + if row.rest.is_some() { 2 } else { 0 });
        let kinds = |place| row.parameter(place).unwrap_or(Kinds::ANY);
        let misfit = random.choice(0..count).filter(|&place| kinds(place) != Kinds::ANY && random.bool());
        // Most procedures would take it for how much to make.
        let takes_huge = matches!(row.cost, Cost::Sum | Cost::Multiple | Cost::Gcd);
        let is_near_miss = random.bool();
        let mut choose = |place| {
            let fits = |&index: &usize| match samples[index] {
                (_, HUGE) if !takes_huge => false,
                (own, _) if misfit != Some(place) => kinds(place).intersects(own),
                (_, text) if is_near_miss && kinds(place) == Kinds::INTEGER => matches!(text, "0.0" | "1.0" | "2.0"),
                (own, _) if is_near_miss => !kinds(place).intersects(own) && own.intersects(Kinds::FALSE | Kinds::LIST),
                (own, _) => !kinds(place).intersects(own),
            };
            random.choice((0..samples.len()).filter(fits).collect::<Vec<_>>()).unwrap_or(0)
        };
        let arguments: Vec<usize> = (0..count).map(&mut choose).collect();
        let misfit = (0..count).find(|&place| !kinds(place).intersects(samples[arguments[place]].0));
        Self { subject, arguments, misfit }
    }

    pub(super) fn text(&self, samples: &[(Kinds, &str)]) -> String {
        self.arguments.iter().fold(format!("({}", self.subject.name), |text, &it| text + " " + samples[it].1) + ")"
    }

    pub(super) fn for_driver(&self) -> String {
        let samples: String = self.arguments.iter().map(|sample| format!("{sample} ")).collect();
        format!("({} {:?} ({samples}))\n", self.subject.module, self.subject.name)
    }
}
