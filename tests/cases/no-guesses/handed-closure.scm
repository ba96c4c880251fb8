;; A closure that is made at one place of a witness is called at the next.
(import (scheme base))
(define (adder n) (lambda (m) (+ m n)))
(define (inner items step) (step 1) (car items))
;;> reports `items`@2 wrong-type
(define (outer items) (inner items (adder 1)))
(when (string? (read-line)) (outer 5))
