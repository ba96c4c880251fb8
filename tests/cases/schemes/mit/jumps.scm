;; The last operand leaves before the first can fail.
(define (at items n) (if (= n 0) (car items) (at (cdr items) (- n 1))))
(define (search items give-up) (+ (at items 3) (if (< (length items) 4) (give-up 0) 1)))
(display (call/cc (lambda (give-up) (search (iota 2) give-up))))
