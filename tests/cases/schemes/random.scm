;; The run may not look at a random number, wherever it has been put.
(define (side . throws) (if (equal? throws '(0)) "left" (and (equal? throws '(1)) "right")))
(display (string-length (side (random 2))))
