(define-syntax forever (syntax-rules () ((_) (forever))))
(forever)
;;> reports `(forever` syntax-error
(define (still-works) 1)
(display (still-works))
;;> lambdas `still-works` = `(define (still-works`
