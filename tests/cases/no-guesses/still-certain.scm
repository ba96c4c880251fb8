;; A test on the way is no excuse when it goes both ways, or when no value could get past it.
(import (scheme base) (scheme read) (scheme write))
(define (total cells count)
  (do ((i 0 (+ i 1)) (sum 0 (+ sum (list-ref cells i))))
;;> reports `cells` wrong-type
      ((= i count) sum)))
(define (describe k) (if (odd? k) (string-length k) 0))
;;> reports `k`@3 wrong-type
(define (size items) (if (equal? items "") 0 (length items)))
;;> reports `items`@3 wrong-type
(define (positive n) (if (< n 0) (raise 'negative) n))
;;> reports `(raise` uncaught-exception
(define (last-of items) (if (null? (cdr items)) (car items) (last-of (cdr items))))
(case (read)
  ((0) (total (vector 1 2) (read)))
  ((1) (describe 3))
  ((2) (size ""))
  ((3) (size 5))
  ((4) (last-of (cons 1 (cons 2 3))))
;;> reports `(last-of` call-always-fails
  (else (positive (read)) (last-of (list 1))))
