(define-structure account owner notify)
(define (ring) (beep))
(define (beep) (real-time-clock))
(define notify (account-notify (make-account "A" ring)))
(notify)
;;> lambdas `notify` = `(define (ring`
