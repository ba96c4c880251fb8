(define-module (table) #:export (squares))
(define (up-to n) (if (= n 0) '(end) (cons n (up-to (- n 1)))))
(define (total items) (if (null? items) 0 (+ (car items) (total (cdr items)))))
;;> reports `(car` wrong-type
(define squares (total (up-to 40)))
