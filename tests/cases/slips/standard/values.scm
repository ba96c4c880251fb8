(import (scheme base) (scheme read) (scheme write))
(define (bounds items) (values (apply min items) (apply max items)))
(define (ends items) (list (car items) (cdr items)))
(define (width items)
  (define-values (low middle high) (bounds items))
;;> reports `(define-values` wrong-arity
  (- high middle low))
(define (head items) (let-values (((first rest) (ends items))) (cons first rest)))
;;> reports `(let-values` wrong-arity
(define (lowest items) (call-with-values (lambda () (bounds items)) (lambda (low) low)))
;;> reports `(call-with-values` wrong-arity
(define (all items) (let-values (((low . others) (bounds items)) ((a b) (apply values items))) (list low others a b)))
(define (digit n) (let-values (((rest) (floor/ n 10))) rest))
;;> reports `(let-values` wrong-arity
(define (either n) (let-values (((a) (if (odd? n) n (values n n)))) a))
