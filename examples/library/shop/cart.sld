(define-library (shop cart)
  (export total percent-off)
  (import (scheme base))
  (begin
    ;; The sum of `prices`, each after `discount`.
    (define (total prices discount)
      (apply + (map discount prices)))

    (define (percent-off percent)
      (lambda (price) (* price (- 1 (/ percent 100)))))))
