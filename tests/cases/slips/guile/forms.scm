(use-modules (srfi srfi-9))

(define-record-type lamp (make-lamp watts colour) lamp? (watts lamp-watts))
;;> reports `colour` syntax-error
(define (spread a b)
  (let ((low (min a b) (high (max a b))))
;;> reports `(low` syntax-error
    low))
(define (grade n) (cond (else 'pass) ((< n 0) 'fail)))
;;> reports `(else` syntax-error
(define (same x x) x)
;;> reports `x`@2 syntax-error

;; Guile takes all of these.
(define (late n)
  (display n)
  (define twice (* 2 n))
  (cond (n => display) ((values n 1) (lambda (a b) a) => list))
  twice)
(set! max min)
