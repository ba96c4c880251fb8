(import (scheme base) (srfi 2) (srfi 26) (srfi 64))
(define (halve n) (/ n 2))
(define (twice f x) (f (f x)))
;;> hover `f`@3 has `halve` lacks `unknown`
(define quarter (cut twice halve <>))
(test-begin "halves")
(test-eqv 1 (and-let* ((step quarter) ((procedure? step))) (step 4)))
;;> lambdas `step`@3 = `(cut twice`
(test-error (halve))
(test-end)
