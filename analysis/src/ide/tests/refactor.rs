//! What extracting and inlining write, and what they refuse. `«…»` marks the selection.

use schemeflow_syntax::{TextRange, TextSize, apply};

use crate::database::testing::Fixture;
use crate::{FileRange, RefactoringKind};

const PROCEDURE: (RefactoringKind, usize) = (RefactoringKind::Extract, 0);
const LET: (RefactoringKind, usize) = (RefactoringKind::Extract, 1);
const INLINE: (RefactoringKind, usize) = (RefactoringKind::Inline, 0);

fn refactored((kind, index): (RefactoringKind, usize), marked: &str) -> Result<String, String> {
    let (start, end) = (marked.find('«').unwrap(), marked.find('»').unwrap() - '«'.len_utf8());
    let text = marked.replace(['«', '»'], "");
    let (fixture, range) =
        (Fixture::new(&text), TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32)));
    let mut offers = fixture.snapshot().refactorings(FileRange { file: fixture.cursor.file, range }, kind);
    offers.swap_remove(index).edit.map(|edit| apply(&text, &[edit]))
}

fn assert_gives(which: (RefactoringKind, usize), cases: &[(&str, &str)]) {
    let given = cases.iter().map(|(marked, wanted)| (marked, refactored(which, marked), wanted));
    let wrong: Vec<_> = given.filter(|(_, given, wanted)| given.as_deref() != Ok(**wanted)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

fn assert_refuses(which: (RefactoringKind, usize), cases: &[(&str, &str)]) {
    let given = cases.iter().map(|(marked, reason)| (marked, refactored(which, marked), reason));
    let wrong: Vec<_> =
        given.filter(|(_, given, reason)| !given.as_ref().is_err_and(|it| it.contains(**reason))).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_selection_becomes_a_procedure_of_its_local_variables() {
    assert_gives(
        PROCEDURE,
        &[
            (
                "(define k 2)\n\n;; Scales.\n(define (f x y)\n  (list «(* k ; why\n           y x)»))",
                "(define k 2)\n\n(define (extracted y x)\n  (* k ; why\n     y x))\n\n;; Scales.\n(define (f x y)\n  (list (extracted y x)))",
            ),
            (
                "(define (f extracted)\r\n  «(display extracted)\r\n  (newline)»\r\n  1)",
                "(define (extracted-2 extracted)\r\n  (display extracted)\r\n  (newline))\r\n\r\n(define (f extracted)\r\n  (extracted-2 extracted)\r\n  1)",
            ),
            (
                "(define-library (l)\n  (import (scheme base))\n  (begin\n    (define (f n) (set! n 1) «(+ n 1)»)))",
                "(define-library (l)\n  (import (scheme base))\n  (begin\n    (define (extracted n)\n      (+ n 1))\n\n    (define (f n) (set! n 1) (extracted n))))",
            ),
            (
                "1 (list\n «(+ 10 20 30 40 50 60)»)",
                "1 (define (extracted)\n    (+ 10 20 30 40 50 60))\n\n(list\n (extracted))",
            ),
            (
                "(library (l) (export) (import (rnrs))\n  (display 1)\n  (display «2»))",
                "(library (l) (export) (import (rnrs))\n  (define (extracted)\n    2)\n\n  (display 1)\n  (display (extracted)))",
            ),
        ],
    );
}

#[test]
fn a_procedure_is_not_extracted_where_the_program_would_change() {
    assert_refuses(
        PROCEDURE,
        &[
            ("(define (f n) «(set! n 1)» n)", "`n` is assigned"),
            ("(define (f n) (let ((g «(lambda () n)»)) (set! n 1) (g)))", "`n` is assigned"),
            ("(define (f) (define a (list «(lambda () b)»)) (define b 1) a)", "before its definition"),
            ("(letrec ((a 1) (b (list «(lambda () a)»))) b)", "before its definition"),
            ("(define-syntax say (syntax-rules () ((_ e) (list 'e e)))) (say «(+ 1 2)»)", "mean something else"),
            ("(define (f) (define-syntax m (syntax-rules () ((_) 1))) «(m)»)", "mean something else"),
            ("(import (scheme base) (gone)) (define (f x) (mystery «(+ x 1)»))", "`mystery` is not understood"),
            ("(define (f x y) «(cond-expand (r7rs x) (else y))»)", "`cond-expand`"),
            ("(list «1 2»)", "mean something else"),
            ("(list '(a «b»))", "not an expression"),
            ("(list «(+ 1» 2))", "whole expressions"),
            ("(define (f) «(define a 1)» a)", "has a definition"),
            ("(define g «(lambda () 1)») (display g)", "may print"),
            ("(list «1» (", "syntax error"),
        ],
    );
}

#[test]
fn a_selection_becomes_a_variable_around_what_evaluates_it() {
    assert_gives(
        LET,
        &[
            (
                "(define (f x)\n  (display (+ «(* x x)» 1)))",
                "(define (f x)\n  (let ((value (* x x)))\n    (display (+ value 1))))",
            ),
            (
                "(define (f x)\n  (and x (list «(car x)»)))",
                "(define (f x)\n  (and x (let ((value (car x)))\n           (list value))))",
            ),
            ("(list (read) (+ «(read)» 1))", "(list (read) (let ((value (read)))\n               (+ value 1)))"),
        ],
    );
    assert_refuses(
        LET,
        &[
            ("(list (read) «(read)»)", "order"),
            ("(define (f g) «(g)»)", "several values"),
            ("(define (f n) (if (= n 0) 0 «(f (- n 1))»))", "tail call"),
            ("(let «((a 1))» a)", "not an expression"),
        ],
    );
}

#[test]
fn a_variable_gives_way_to_its_value() {
    assert_gives(
        INLINE,
        &[
            ("(define (f x)\n  (let ((«y» (* x 2)))\n    (+ y\n       1)))", "(define (f x)\n  (+ (* x 2)\n     1))"),
            ("(let* ((a 1) ; one\n       (b 2))\n  (list a «b» b))", "(let* ((a 1) ; one\n       )\n  (list a 2 2))"),
            ("(define (f)\n  (define «n» 3) ; three\n  (list n))", "(define (f)\n  ; three\n  (list 3))"),
            (
                "(define (f)\n  (let ((«s» \"a\"))\n    (display s)\n    (display s)))",
                "(define (f)\n  (display \"a\")\n  (display \"a\"))",
            ),
            ("(if (read) (let ((«n» 1)) (display n) n))", "(if (read) (begin\n             (display 1) 1))"),
            ("(let ((«x» (read))) (display x))", "(display (read))"),
            ("(define (f a) (let ((«b» (+ a 1))) (newline) b)) (f 1)", "(define (f a) (newline) (+ a 1)) (f 1)"),
            (
                "(define-library (l) (import (scheme base)) (export k) (begin (define «k» 1) (define (f) k)))",
                "(define-library (l) (import (scheme base)) (export k) (begin (define k 1) (define (f) 1)))",
            ),
        ],
    );
}

#[test]
fn a_variable_is_not_inlined_where_the_program_would_change() {
    assert_refuses(
        INLINE,
        &[
            ("(let ((«x» 1)) (set! x 2) x)", "assigned"),
            ("(let ((«x» (read))) (list x x))", "more than once"),
            ("(let ((«x» (read))) (lambda () x))", "more than once"),
            ("(define (f c) (let ((«x» (read))) (if c x 0)))", "might then not happen"),
            ("(let ((«x» (read))) (newline) (list x))", "order"),
            ("(define (f p) (let ((«x» (car p))) (set-car! p 1) x))", "change its value"),
            ("(define (f n) (let ((«x» n)) (set! n 1) x))", "change its value"),
            ("(let ((«p» (list 1))) (eq? p p))", "one object"),
            ("(let ((«s» \"a\")) (eq? s s))", "one object"),
            ("(define (f a) (let ((«x» a)) (let ((a 2)) (list a x))))", "captured"),
            ("(define (f a) (let ((«x» (+ a 1))) (if (number? a) x 0))) (f (read))", "may fail"),
            ("(define (f g) (let ((«x» (g))) x))", "several values"),
            ("(define (f) k) (f) (define «k» 1)", "before its definition"),
            (
                "(define-syntax say (syntax-rules () ((_ e) (list 'e e)))) (let ((«x» 1)) (say x))",
                "mean something else",
            ),
        ],
    );
}

#[test]
fn a_procedure_gives_way_to_its_body() {
    assert_gives(
        INLINE,
        &[
            (
                "(define («sq» n) (* n n))\n(display (sq 2))\n(display (sq (sq 3)))\n",
                "(display (* 2 2))\n(display (let ((n (* 3 3))) (* n n)))\n",
            ),
            ("(define (sq n) (* n n))\n(list («sq» 2) (sq 3))", "(define (sq n) (* n n))\n(list (* 2 2) (sq 3))"),
            (
                "(define (sq n)\n  \"Squares.\"\n  (* n n)) ; fast\n(list («sq» (read)))",
                "; fast\n(list (let ((n (read)))\n        (* n n)))",
            ),
            (
                "(define (sub a b) (- a b))\n(define (f a b) («sub» b a))",
                "(define (f a b) (let ((a b) (b a)) (- a b)))",
            ),
            (
                "(define (f x) (if (memq x '(a)) (error \"no\"))) («f» 1) (f 2)",
                "(define (f x) (if (memq x '(a)) (error \"no\"))) (if (memq 1 '(a)) (error \"no\")) (f 2)",
            ),
            ("(define (inc n) (+ n 1))\n(map «inc» '(1))", "(map (lambda (n) (+ n 1)) '(1))"),
            (
                "(define (hi)\n  ;; Greets.\n  (display 1)\n  (newline))\n(define (f)\n  («hi»)\n  1)",
                "(define (f)\n  ;; Greets.\n  (display 1)\n  (newline)\n  1)",
            ),
        ],
    );
    assert_refuses(
        INLINE,
        &[
            ("(define (f n) (if (= n 0) 0 (f (- n 1)))) («f» 1)", "calls itself"),
            ("(define (f) (list 1)) (define (g list) («f»))", "captured"),
            ("(define (f a b) (list a b)) («f» (read) (read))", "order"),
            ("(define (none) '(none)) (eq? («none») (none))", "a literal in it"),
            (
                "(define (g p) («f» p)) (define-record-type t (make x) t? (x t-x)) (define (f p) (t-x p))",
                "may be a macro",
            ),
            ("(define (f . all) all) («f» 1)", "rest parameters"),
            ("(define (f) 1) (set! f car) («f»)", "assigned"),
            ("(define (f) 1) (eq? «f» f)", "one object"),
        ],
    );
}
