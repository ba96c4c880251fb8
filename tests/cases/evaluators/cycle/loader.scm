(define-module (loader) #:use-module (settings) #:export (configure))
(define (configure file) (primitive-load file) (greet))
