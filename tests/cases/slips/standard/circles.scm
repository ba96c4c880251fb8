(import (scheme base) (scheme read) (scheme write))

(define (ping n) (if (zero? n) (done) (pong (- n 1))))
;;> reports `ping` unused-variable
(define (pong n) (ping n))
;;> reports `pong` unused-variable
(define (done) 'done)

(define (total items)
  (letrec ((again (lambda (rest) (if (null? rest) 0 (again (cdr rest))))))
;;> reports `again` unused-variable
    (apply + items)))
(display (total (read)))
