(define-module (steps) #:export (twice thrice))
(define (twice f) (f) (f))
;;> hover `f`@2 has `main.scm` `unknown`
(define (thrice f) (f) (f) (f))
;;> hover `f`@2 has `main.scm` `Other importers` lacks `unknown`
