(define (first-draft) 'first)
(define (second-draft) 'second)
(define current first-draft)
(define (revise!) (set! current second-draft))
;;> hover `current` has `first-draft` `second-draft`
;;> lambdas `current` = `(define (first-draft` `(define (second-draft`
(when (read) (revise!))
(display (current))
