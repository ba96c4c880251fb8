;; In MIT Scheme, `set!` gives the value that it replaces.
(define (first) 1)
(define Current first)
(define earlier (set! current list))
(earlier)
;;> lambdas `earlier` = `(define (first`
