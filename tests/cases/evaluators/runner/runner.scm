(define-module (runner) #:export (run-file))
(define (run-file name) (primitive-load name))
