;; Values that are unspecified here and useful in Chez Scheme.
(import (chezscheme))
(define (colour-of item) (cadr (assert (memq item '(sky blue)))))
(display (colour-of 'sky))
(define totals (make-vector 2))
(display (* 2 (vector-ref totals 1)))
(display (string-length (for-each symbol->string '(a b))))
(display (+ 1 (vector-for-each abs '#(-1 -2))))
(display (+ 1 (force (lambda () 1))))
