(import (scheme base) (scheme read))
(define (up n) (+ n 1))
(define (down n) (- n 1))
(read)
(define caught (guard (e ((symbol? e) up) ((string? e) down)) (raise 'stop)))
(caught 1)
;;> lambdas `caught` = `(define (up`
