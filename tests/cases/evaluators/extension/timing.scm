(define-module (timing) #:export (timed))
(define (timed job) (job))
;;> hover `job`@2 has `main.scm` `unknown`
