(import (scheme base) (scheme read) (scheme write))
(define (sign n) (if (< n 0) -1))
;;> reports `(if` missing-arm
(define (scaled n) (* 10 (sign n)))
(define (first-of items) (car items))
(define (through-a-parameter n) (first-of (if (> n 0) (list n))))
;;> reports `(if` missing-arm
(define (through-let n) (let ((step (if (> n 0) 1))) (+ n step)))
;;> reports `(if` missing-arm
(define (through-values n) (call-with-values (lambda () (values n (if (> n 0) 1))) (lambda (a b) (+ a b))))
;;> reports `(if` missing-arm
(define (tested-again n) (let ((step (if (> n 0) 1))) (if (> n 0) (+ n step) n)))
(define (for-effect n) (if (> n 0) (display n)))
(define (void) (if #f #t))
(define (halve n) (if (even? n) (/ n 2)))
;;> reports `(if` missing-arm
(define (report value verbose?) (if verbose? (display (- value)) 'quiet))
(report (halve (read)) (read))
(define (look-up key) (if (symbol? key) (list key)))
(define (use found) (if (pair? found) (car found) 'none))
(use (look-up (read)))
