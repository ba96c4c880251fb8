(define (greet name) (display (name)))
