(define (move) (case (random 3) ((0 1) car) ((2) cdr)))
(display ((move) '(1 2)))
