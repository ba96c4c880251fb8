(define (halve n) (if (even? n) (n / 2) n))
;;> reports `(n / 2)` not-a-procedure
(define (wrap vector) (vector (vector-ref vector 0)))
;;> reports `(vector (` not-a-procedure
(define (apply-twice f) (f (f 1)) (+ f 1))
;;> reports `f`@4 wrong-type
(define (either x) (if (procedure? x) (x) (car x)))
(define (pair-up key value) (cons key value))
(define (find key) (cond ((assq key '((a . 1))) => pair-up) (else #f)))
;;> reports `pair-up` wrong-arity
(define (find-value key) (cond ((assq key '((a . 1))) => cdr) (else #f)))
