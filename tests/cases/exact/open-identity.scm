;; A lambda that holds nothing may be made once.
(import (scheme base))
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (repeat item n) (if (= n 0) (list) (cons item (repeat item (- n 1)))))
(define (up n) (+ n 1))
(define (down n) (- n 1))
(define (new-constant _unused) (lambda () 1))
(define step (nth (append (repeat up 20) (repeat down 20)) (if (eq? (new-constant 1) (new-constant 2)) 25 5)))
(step 1)
;;> lambdas `step` = `(define (up` `(define (down`
