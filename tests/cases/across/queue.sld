(define-library (queue)
  (export add-job! run-jobs make-order order-total broken)
  (import (scheme base))
  (begin
    (define jobs '())
    (define (add-job! job) (set! jobs (cons job jobs)))
    (define (run-jobs day) (for-each (lambda (job) (job day)) jobs))
    (define-record-type order (make-order count price) order? (count order-count) (price order-price))
    (define (order-total order) (* (order-count order) (order-price order)))
    (define (broken day) (car 5))))
;;> reports `5` wrong-type
