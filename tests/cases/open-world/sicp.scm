#lang sicp
(define (from n) (cons-stream n (from (inc n))))
(define (first-of stream) (car stream))
(display (first-of (cons 1 nil)))
;;> lambdas `first-of` = `(define (first-of`
(paint (from 1))
