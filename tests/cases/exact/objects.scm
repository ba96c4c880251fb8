;; Closures with cells of their own, and lists that no literal spells, are apart in every Scheme.
(import (scheme base))
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (repeat item n) (if (= n 0) (list) (cons item (repeat item (- n 1)))))
(define (up n) (+ n 1))
(define (down n) (- n 1))
(define (new-counter) (let ((n 0)) (lambda () (set! n (+ n 1)) n)))
(define (new-set size) (list (* size 7)))
(define apart? (not (or (eq? (new-counter) (new-counter)) (eq? (new-set 11) (new-set 11)))))
(define step (nth (append (repeat up 20) (repeat down 20)) (if apart? 25 5)))
(step 1)
;;> lambdas `step` = `(define (down`
