;; The rank decides how many indices the procedure gets, and the caller's array has the rank that suits it.
(use-modules (ice-9 format))
(define (at-origin array f)
  (case (array-rank array)
    ((0) (f))
    ((1) (f 0))
    ((2) (f 0 0))))
(display (at-origin (make-array 0 2) (lambda (i) i)))
