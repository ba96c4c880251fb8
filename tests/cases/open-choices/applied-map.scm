(import (scheme base) (scheme write))
(define (up n) (+ n 1))
(define (down n) (- n 1))
(define last #f)
(apply map (lambda (step) (set! last step)) (list (list up down)))
(last 1)
;;> lambdas `last` = `(define (up` `(define (down`
