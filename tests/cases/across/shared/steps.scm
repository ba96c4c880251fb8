(define step #f)
(define (use-step! new) (set! step new))
(define (advance x) (step x))
