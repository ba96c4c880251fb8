;; A test driver may find methods through their class, and call them.
(use-modules (oop goops))
(define-class <suite> ())
(define (check f) (f))
;;> lambdas `f`@2 = `(lambda () 1` `(lambda () 2`
(define-method (test-two (suite <suite>)) (check (lambda () 2)))
(check (lambda () 1))
(define suite (make <suite>))
(for-each (lambda (found) ((method-generic-function found) suite)) (class-direct-methods (class-of suite)))
