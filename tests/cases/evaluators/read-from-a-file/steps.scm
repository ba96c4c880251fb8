(define-module (steps) #:export (twice run-next))
(define (twice f) (f) (f))
;;> hover `f`@2 has `unknown`
(define (run-next port) (eval (read port) (current-module)))
