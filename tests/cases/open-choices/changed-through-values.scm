;; Only some implementations take the first of several values, so the old contents may stay.
(define cell (list 'before))
(define (cell-and-count) (values cell 1))
(set-car! (cell-and-count) 'after)
(display (if (eq? (car cell) 'before) 0 1))
