;; A vector without a fill holds #f.
(define memo (make-vector 3))
(define (double n)
  (or (vector-ref memo n) (begin (vector-set! memo n (* n 2)) (* n 2))))
(display (+ 1 (double 1)))
