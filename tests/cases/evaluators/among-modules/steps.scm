(define-module (steps) #:export (twice run-quoted (apply-once . once)))
(define (twice f) (f) (f))
;;> lambdas `f`@2 = `(lambda () 'ring`
;;> hover `f`@2 lacks `unknown`
(define (apply-once f) (f))
;;> hover `f`@2 has `unknown`
(define (run-quoted code) (eval code (current-module)))
