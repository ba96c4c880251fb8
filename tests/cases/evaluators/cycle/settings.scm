;; Code that another module of the cycle loads may assign them.
(define-module (settings) #:use-module (loader) #:export (greet))
(define greeting #f)
(define (greet) (greeting))
