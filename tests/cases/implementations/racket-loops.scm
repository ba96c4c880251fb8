#lang racket/base
(define x 100)
(define (inc n) (+ n 1))
(define (dec n) (- n 1))
(define (same n) n)
(display (for/list ([x '(1 2)]) (* x 2)))
;;> definition `x`@2 = `x '(1 2)`
(for ([f (list inc dec)] [i (in-naturals)] #:when (f i) [g (vector same)]) (display (g x)))
;;> lambdas `f i` = `(define (inc` `(define (dec`
;;> lambdas `g x` = `(define (same`
;;> hover `g x` lacks `unknown`
(define last (for*/fold ([best same]) ([fs (in-list (list (list inc)))] [f fs]) #:break (read) (best 1) f))
;;> lambdas `last` = `(define (same` `(define (inc`
(define first (for/first ([i (in-range 3)] #:unless (read)) (display i) dec))
;;> hover `first` has `(dec n)` `#f` lacks `unknown`
(define made (vector-ref (for/vector #:length 2 #:fill inc ([_ 5] #:final (read)) dec) 1))
;;> lambdas `made` = `(define (inc` `(define (dec`
(for ([(key value) (make-hash)]) (value key))
;;> hover `value`@2 has `unknown`
(display (list last first made))
