(define-module (console) #:use-module (game) #:export (status))
(define (status) (list (current-module) is-running))
