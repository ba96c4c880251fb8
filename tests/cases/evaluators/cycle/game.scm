;; Modules that import each other, and evaluate nothing, leave each other's private variables alone.
(define-module (game) #:use-module (console) #:export (is-running))
(define running? #f)
(define (is-running) (running?))
;;> reports `(running?)` not-a-procedure
