(define-module (steps) #:export (twice))
(define (twice f) (f) (f))
;;> hover `f`@2 has `main.scm` `unknown`
