(import (scheme base) (scheme read) (scheme write))
(define (early) (define a (+ b 1)) (define b 2) a)
;;> reports `b` used-before-definition
(define (beyond) (vector-ref (vector 1 2) 2))
;;> reports `2`@2 wrong-type
(define (share total) (/ total 0))
;;> reports `0` wrong-type
(define (count-up n) (+ 1 (count-up (+ n 1))))
;;> reports `(count-up`@2 call-always-fails
(define (serve) (display (read)) (serve))
(define (colour name) (case name ((red) 1) ((red) 2) (("blue") 3) (else 4)))
;;> reports `((red)`@2 unreachable-branch
;;> reports `(("blue")` unreachable-branch
(define (label n) (let ((text n)) (string-append text (number->string n))))
;;> reports `text`@2 wrong-type
(define (halve n) (/ n 2))
(define (both n) (string-length n) (halve n))
;;> reports `n`@3 wrong-type
