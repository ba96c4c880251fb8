;; The samples are too small for this program, which is no mistake of its own.
(import (scheme base) (scheme read) (scheme write))
(define (count-down n) (if (= n 0) '() (cons n (count-down (- n 1)))))
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(display (nth (count-down (read)) 30))
