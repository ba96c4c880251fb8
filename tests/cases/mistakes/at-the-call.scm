(import (scheme base) (scheme read) (scheme write))
(define-record-type <point> (point x) point? (x point-x))
(define-record-type <size> (size width) size? (width size-width))
(define (double n) (+ n n))
(define (left-of p) (- (point-x p) 1))
(define (call-on-one f) (f 1))
(define (counter message) (case message ((reset) 0) ((next) 1) (else (error "no such message" message))))
(define (fail why) (error why))
(display (list (double 1) (left-of (point 1)) (call-on-one double) (counter 'reset) (counter 'next)))
(define (run choice)
  (case choice
    ((0) (double "1"))
;;> reports `(double` wrong-type
    ((1) (left-of (size 1)))
;;> reports `(left-of` call-always-fails
    ((2) (call-on-one cons))
;;> reports `(call-on-one` wrong-arity
    ((3) (counter 'nxet))
;;> reports `(counter` call-always-fails
    ((4) (map double '(1 2) '(3 4)))
;;> reports `(map` wrong-arity
    ((5) (apply double '(1 2)))
;;> reports `(apply` wrong-arity
    ((6) (guard (e (#t 0)) (counter 'unknown)))
    (else (fail "meant to"))))
(run (read))
