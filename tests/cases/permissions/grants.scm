(define (send) (test (network) 'sent 'denied))
;;> reports `(test` permission-denied
(define (misspelt) (grant (netwrok) (send)))
;;> reports `netwrok` ineffective-grant
(principal () (define (cut-down) (grant (network) (send))))
(list (frame () (misspelt)) (cut-down))
