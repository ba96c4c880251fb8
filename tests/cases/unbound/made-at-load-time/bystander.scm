(define-module (bystander) #:use-module (maker))
(define (later) (define-constants! (list blue)))
;;> reports `blue` unbound-variable
