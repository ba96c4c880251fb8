(import (scheme base) (scheme write))
(define-syntax bind-one
  (syntax-rules ()
    ((_ name value body) (let ((name value)) body))))
(display (bind-one n 1 (+ n 1)))
;;> definition `n`@2 = `n 1 (+`
(define-syntax define-getter
  (syntax-rules ()
    ((_ name value)
     (define-syntax name (syntax-rules () ((_ extra (... ...)) (value extra (... ...))))))))
(define (real . arguments) arguments)
(define-getter wrapped real)
(display (wrapped 1 2))
;;> definition `wrapped` = `wrapped real`
(define (only-quoted x) `(kept ',x))
(display (only-quoted 1))
(define-record-type pair-of (pair-of left right) pair-of? (left left-of) (right right-of))
(let ((picked (left-of (pair-of real only-quoted))))
  (picked))
;;> lambdas `picked` = `(define (real`
