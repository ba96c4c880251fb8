(import (scheme base))
(define (up n) (+ n 1))
(define (grow n) (if (< n 0) up (grow (* n n))))
((grow 3) 1)
;;> returns `((grow` = `(+ n 1)`
