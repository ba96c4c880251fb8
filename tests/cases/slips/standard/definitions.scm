(import (scheme base) (scheme read) (scheme write))

(define (postage grams)
  (when (> grams 500)
    (define extra (- grams 500))
;;> reports `(define` misplaced-definition
    (display extra))
  (if (> grams 20)
      (begin (define steps (quotient grams 20)) steps)
;;> reports `(define` misplaced-definition
      (let () (define flat 1) flat)))

(define (count-up n)
  (do ((i 0 (+ i 1))) ((= i n))
    (define next (+ i 1))
;;> reports `(define` misplaced-definition
    (display next)))

(define (box-volume side)
  (define area (* side side))
  (begin (define height side))
  (define area (* area height))
;;> reports `area` duplicate-definition
  area)

;; At a program's top level, a second definition is an assignment.
(define rate 1)
(define rate (read))
(count-up (box-volume (postage rate)))
