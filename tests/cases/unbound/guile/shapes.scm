(define-module (shapes) #:export (area))
(define (area w h) (* w h))
(define (secret) (eval '(+ 1 2) (current-module)))
