(define (area width height) (* width height))
(define (too-few) (area 2))
;;> reports `(area` wrong-arity
(define (not-callable) (let ((title "report")) (title)))
;;> reports `(title)` not-a-procedure
(define (not-a-vector) (vector-ref '(1 2) 0))
;;> reports `'(1 2)` wrong-type
(define (misspelt) (lenght '()))
;;> reports `lenght` unbound-variable
