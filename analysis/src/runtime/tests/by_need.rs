//! `(schemeflow lazy)`.

use super::generator::{Language, forms};
use super::language::peak_live_bytes;
use super::{check, expanded, run_watched};

const PREAMBLE: &str = "(import (schemeflow lazy) (scheme case-lambda) (scheme char) (scheme lazy) (scheme process-context) (scheme read) (scheme write)) (define (from n) (cons n (from (+ n 1)))) (define (show x) (write x) 'end)";

#[test]
fn arguments_bindings_and_fields_wait_until_they_are_needed() {
    check(
        PREAMBLE,
        r#"
        ((lambda (a b) a) 1 (error "no")) ==> 1
        (let ((a (error "no")) (b 2)) b) ==> 2
        (define a (error "no")) (define b c) (define c 3) b ==> 3
        (cdr (cons (error "no") 4)) ==> 4
        (length (list (error "no") (error "no"))) ==> 2
        (cadr (list (error "no") 5 (error "no"))) ==> 5
        (define-record-type p (make a b) p? (a get-a) (b get-b)) (get-b (make (error "no") (+ 3 3))) ==> 6
        (let ((x (begin (display "once ") 2))) (* x x)) ==> once 4
        (define (pass x) x) (let ((x (begin (display "once ") 2))) (+ (pass x) (pass x))) ==> once 4
        (define x (+ 1 1)) (set! x (+ x 1)) x ==> 3
        (define-values (a b) (values 1 (+ 1 1))) (+ a b) ==> 3
        (+ 1 (call/cc (lambda (k) (k (+ 1 1))))) ==> 3
        (let ((x (raise 'late))) (guard (e (#t e)) (+ x 1))) ==> late
        (define p (make-parameter (+ 1 1))) (parameterize ((p (+ (p) 1))) (p)) ==> 3
    "#,
    );
}

#[test]
fn lists_may_be_infinite() {
    check(
        PREAMBLE,
        "
        (show (take (map square (filter odd? (from 0))) 3)) ==> (1 9 25)end
        (list-ref (append '(a b) (from 0)) 5) ==> 3
        (define fibs (cons 0 (cons 1 (map + fibs (cdr fibs))))) (list-ref fibs 50) ==> 12586269025
        (define cycle (append '(a b) cycle)) (show (list-head cycle 5)) ==> (a b a b a)end
        (show (take-while (lambda (n) (< n 3)) (from 0))) ==> (0 1 2)end
        (show (take (zip (from 0) (from 1) (from 2)) 2)) ==> ((0 1 2) (1 2 3))end
        (car (memv 7 (from 0))) ==> 7
        (cdr (assoc 2 (map (lambda (n) (cons n (* n n))) (from 0)))) ==> 4
        (find even? (drop (from 0) 3)) ==> 4
        (third (fold-right cons '() (from 0))) ==> 2
        (define ones (cons 1 ones)) (show ones) ==> #0=(1 . #0#)end
    ",
    );
}

#[test]
fn strict_builtins_get_what_they_need() {
    check(
        PREAMBLE,
        r#"
        (apply + (take (from 1) 5)) ==> 15
        (equal? (list (+ 1 1) (list (* 2 2))) '(2 (4))) ==> #t
        (list->string (map char-upcase (string->list "abc"))) ==> "ABC"
        ((if #t + *) (+ 1 1) (+ 1 2) (+ 2 2) (+ 2 3)) ==> 14
        (define first-of car) (first-of (first-of (list (list (+ 1 2))))) ==> 3
        (show (sort (list (+ 2 1) (- 2 1)) <)) ==> (1 3)end
        (show (vector (list (+ 1 1)))) ==> #((2))end
        (let ((t (make-equal-hash-table))) (hash-table-set! t (list (+ 1 1)) 'found) (hash-table-ref t '(2))) ==> found
        (error "bad:" (+ 1 1)) ==> error: bad: 2
    "#,
    );
}

#[test]
fn tail_calls_stay_tail_calls() {
    let spin = |turns| format!("{PREAMBLE} (define (spin n) (if (= n 0) 'done (spin (- n 1)))) (spin {turns})");
    assert_eq!(peak_live_bytes(&spin(2_000)), peak_live_bytes(&spin(200)));
}

#[test]
fn postponing_thunks_changes_no_result() {
    for seed in 0..100 {
        let expansion = expanded(&format!(
            "(import (schemeflow lazy) (scheme case-lambda) (scheme char) (scheme lazy) (scheme process-context) (scheme read) (scheme write))\n{}",
            forms(seed, Language::ByNeed)
        ));
        let [usual, postponed] = [false, true].map(|postpone| run_watched(&expansion, postpone, 50_000, |_, _, _| {}));
        if usual.finished() {
            assert_eq!((usual.output, usual.result), (postponed.output, postponed.result), "seed {seed}");
        }
    }
}
