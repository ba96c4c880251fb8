(import (scheme base))
(define (up n) (+ n 1))
(define (down n) (- n 1))
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (repeat item n) (if (= n 0) '() (cons item (repeat item (- n 1)))))
(define (row item) (let ((items (repeat #f 20))) (set-car! items item) items))
(define step (nth (append (row up) (row down)) 20))
(step 1)
;;> lambdas `step` = `(define (down`
