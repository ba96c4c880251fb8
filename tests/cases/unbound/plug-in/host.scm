(define-module (host) #:export (device))
(define (device name) name)
