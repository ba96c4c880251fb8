#lang eopl
(require "language.scm")
(define (double n) (* 2 n))
(define (apply-value v argument)
  (cases value v
    (number-value (n) (eopl:error 'apply "not a procedure"))
    (primitive (f) (f argument))))
;;> lambdas `f`@2 = `(define (double`
;;> definition `primitive` = `primitive (run`
(apply-value (primitive double) 4)
