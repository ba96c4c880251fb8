#lang racket
(struct shape (draw) #:transparent)
(struct circle shape (radius) #:transparent)
(define (sketch) 'round)
(define (show #:times [times 1] s)
  (match s
    [(circle draw r) (draw)]))
;;> lambdas `draw`@2 = `(define (sketch`
(show #:times 2 (circle sketch 1))
(if (equal? (shape 1) (shape 1)) 'same 'different)
