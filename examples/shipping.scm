;;; Shipping rates, with two mistakes that only flow analysis finds.

(import (scheme base) (scheme write))

(define (flat-rate _weight) 5)
(define (by-weight weight) (* 2 weight))

(define (zone country)
  (if (eq? country 'home) 'domestic 'abroad))

(define (rate-for country)
  (case (zone country)
    ((domestic) flat-rate)
    ((abroad) by-weight)
    ;; `zone` never returns this.
    ((overseas) (lambda (weight) (* 9 weight)))))

(define (price country weight)
  (let ((rate (rate-for country)))
    ;; A procedure is never false.
    (if rate
        (rate weight)
        0)))

(write (map price '(home france) '(3 4)))
(newline)
