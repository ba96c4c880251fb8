(define-module (own) #:export (last))
(define (last a b) b)
