(use-modules (ice-9 format) ((users) #:select (for-each-user)))
(define (greet name) name)
(define (with-name f) (f "A"))
;;> hover `f`@2 has `greet` lacks `unknown`
(format #t "~a~%" (with-name greet))
(define (where) (getcwd "here"))
;;> reports `(getcwd` wrong-arity
(for-each-user (user) (greet user))
;;> lambdas `greet` = `(define (greet`
(define (later) (greet))
;;> reports `(greet)` wrong-arity
