(define-module (shop cart) #:export (total))
(define (total price) (price 1))
;;> lambdas `price`@2 = `(lambda (n)`
;;> hover `price`@2 lacks `unknown`
