(define (send) (test (net) 'sent (fail)))
;;> reports `(test` permission-may-be-denied
(define (quiet) 'nothing)
(define (chatty)
  (send))
;;> reports `(send` call-always-fails
(define plug-ins (list (cons 'quiet quiet) (cons 'chatty chatty)))
(send)
(frame () ((cdr (assq (read) plug-ins))))
