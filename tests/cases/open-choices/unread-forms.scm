;; A Scheme that reads form by form finishes the earlier form again, and goes on after the one that jumped.
(define again #f)
(define (up n) (+ n 1))
(define (twice step n) (step (step n)))
;;> lambdas `step`@2 = `(define (up`
(display (call/cc (lambda (k) (set! again k) 1)))
(again 2)
(display (twice up 1))
