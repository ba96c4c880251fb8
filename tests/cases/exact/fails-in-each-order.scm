;; The operands share a counter, and the index is too large whichever goes first.
(import (scheme base))
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
;;> reports `items`@3 wrong-type
(define (repeat item n) (if (= n 0) (list) (cons item (repeat item (- n 1)))))
(define count 0)
(define (next!) (set! count (+ count 10)) count)
(nth (repeat 1 20) (+ (next!) (next!)))
