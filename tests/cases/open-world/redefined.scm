(define plain-length length)
(define (length x) (if (vector? x) (vector-length x) (plain-length x)))
(display (list (length '(1)) (length (vector))))
;;> lambdas `length` = `(define (length`
(define (measure) (abs "text"))
(set! abs string-length)
(display (measure))
