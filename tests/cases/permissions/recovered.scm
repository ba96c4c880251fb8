(define (send) (test (net) 'sent (error "denied")))
;;> reports `(test` permission-may-be-denied
(send)
(guard (e (#t 'caught)) (frame () (send)))
(frame () (test (net) (send) 'skipped))
;;> reports `(test` permission-denied
