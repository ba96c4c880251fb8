//! Small programs on which an analysis is easily wrong, checked under every setting.

use super::soundness::{Tally, every_analysis, find_fault};
use super::{expanded, with_stack};

const PROGRAMS: &[&str] = &[
    "(test () 1 2)",
    "(import (schemeflow lazy)) (define f (error \"no\")) (let ((x 1)) (f x (+ x 1)))",
    "(import (schemeflow lazy)) (apply (lambda (x) (if x x 0)) (map vector (list 1)))",
    "(apply (lambda (x . y) (if (pair? y) 0 ((lambda z 0)))) 0 (vector->list (vector (cons 1 1) (cons 1 5))))",
    "(define later (delay 0)) (force later)",
    "(import (schemeflow lazy)) (define first-of car) (first-of (list 1))",
    "(define k #f) (define n 0) (define x (call/cc (lambda (c) (set! k c) 'first))) (set! n (+ n 1)) (if (< n 2) (k 'second) x)",
];

#[test]
fn every_analysis_covers_each_run() {
    with_stack(|| {
        for text in PROGRAMS {
            expanded(text);
            let fault = find_fault(text, false, &every_analysis(), &mut Tally::default());
            assert!(fault.is_none(), "{fault:?} in\n{text}");
        }
    });
}
