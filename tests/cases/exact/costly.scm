;; A call that is too costly ends the run, so the mistake after it is not come to.
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define common (apply lcm (iota 200000 1)))
(nth (iota 2) 5)
