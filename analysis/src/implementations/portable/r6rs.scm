;;; R6RS.

(define exists any)
(define for-all every)
(define remp remove)
(define memp find-tail)
(define assertion-violation error)
(define syntax-violation error)

(define (remove x xs) (delete x xs))
(define (remq x xs) (delete x xs eq?))
(define (remv x xs) (delete x xs eqv?))
(define (assp test entries) (find (lambda (entry) (test (car entry))) entries))
(define (vector-sort less? items) (sort items less?))

(define (call-with-string-output-port f) (call-with-output-string f))
