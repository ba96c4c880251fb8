;;; Evaluation by need: an endless list, and an argument that is never forced, which the editor fades.

(import (schemeflow lazy) (scheme write))

(define (iterate step value)
  (cons value (iterate step (step value))))

(define (nth items index)
  (if (= index 0)
      (car items)
      (nth (cdr items) (- index 1))))

(define (first-of wanted _fallback) wanted)

(define powers (iterate (lambda (n) (* 2 n)) 1))

(write (first-of (nth powers 10) (nth powers 1000000)))
(newline)
