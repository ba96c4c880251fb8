(define tracing? #f)
(define (trace event)
  (when tracing? (write event) (newline)))
;;> reports `(write` unreachable-branch
(define (price size)
  (case size
    ((small) 2)
    ((medium) 3)
;;> reports `((medium)` unreachable-branch
    ((large) 4)
    (else (error "no such size" size))))
(trace (price 'small))
(trace (price 'large))
