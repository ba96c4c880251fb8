(define-module (plus) #:use-module (oop goops))
(define-method (* (text <string>) (times <integer>)) text)
