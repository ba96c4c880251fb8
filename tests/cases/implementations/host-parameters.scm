(import (chezscheme))
(define (up n) (+ n 1))
(define depth (let ((value 0)) (case-lambda (() value) ((new) (set! value new)))))
(define step (parameterize ((print-graph #t) (depth 1)) up))
(step 1)
;;> lambdas `step` = `(define (up`
