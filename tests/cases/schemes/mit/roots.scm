(define (side area) (expt area 1/2))
(display (make-vector (side 9) 0))
