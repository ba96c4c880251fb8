;; Whoever gets a generic function as a value may add a method, and a metaclass may do anything with slots.
(use-modules (oop goops))
(define (one) 1)
(define-method (pick (n <number>)) one)
(add-method! pick (method ((s <string>)) car))
(define picked (pick "a"))
;;> hover `picked` has `unknown`

(define-method (choose (n <number>)) one)
(define select choose)
(define-method (select (s <string>)) cdr)
(define chosen (choose "a"))
;;> hover `chosen` has `unknown`

(define-class <odd> () (value #:allocation #:virtual #:slot-ref (lambda (odd) cadr) #:slot-set! list #:getter value))
(define found (value (make <odd>)))
;;> hover `found` has `unknown`
(display (list picked chosen found))
