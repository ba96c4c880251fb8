;; An exact argument may give an exact result.
(define (scaled weight) (* weight 2.5))
(display (vector-ref (vector 'low 'high) (scaled 0)))
