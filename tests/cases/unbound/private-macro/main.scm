(define-module (main))
(define (original) 1)
((@@ (records) %define-alias) copy original)
(copy)
;;> lambdas `copy` = `(define (original`
