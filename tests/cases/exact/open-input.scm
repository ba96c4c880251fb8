(import (scheme base) (scheme read) (scheme time))
(define (up n) (+ n 1))
(define (down n) (- n 1))
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (repeat item n) (if (= n 0) '() (cons item (repeat item (- n 1)))))
(define step (nth (append (repeat up 20) (repeat down 20)) (read)))
(step 1)
;;> lambdas `step` = `(define (up` `(define (down`
