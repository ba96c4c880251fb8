;; The engines see a number or a list in the pair. A run on sample numbers sees which.
(import (scheme base) (scheme read) (scheme write))
(define (interval from to) (if (> from to) '() (cons from (interval (+ from 1) to))))
(define (without n items)
  (cond ((null? items) '())
        ((= 0 (remainder (car items) n)) (without n (cdr items)))
;;> reports `(car` wrong-type
        (else (cons items (without n (cdr items))))))
(define label (read))
(display label)
(display (without 3 (without 2 (interval 2 (read)))))
