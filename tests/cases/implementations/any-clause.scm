(import (scheme base))
(cond-expand
  (chibi (define (clock) 0) (define fast? #t))
  (else (define (clock) (error "no clock")) (define fast? #f)))
(define start (clock))
;;> lambdas `clock` = `(define (clock) 0` `(define (clock) (error`
(if fast? start 'slow)
