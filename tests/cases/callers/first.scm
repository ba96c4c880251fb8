(import (scheme base) (scheme process-context) (each))
(define (shout _item) 'loud)
(visit-all '(1) shout #t)
;; The other program runs whether or not this one ends.
(exit)
