#lang racket/base
(define (box label #:width [width 1]) (list label width))
(display (box #:width 2 'a))
(display (box #:depth 2 'a))
;;> reports `#:depth` wrong-arity
