(import (scheme base))
(define (sum-to items n) (if (= n 0) 0 (+ (car items) (sum-to (cdr items) (- n 1)))))
;;> reports `items`@2 wrong-type
(define (count-down n) (if (= n 0) '() (cons n (count-down (- n 1)))))
(sum-to (count-down 20) 21)
