;;; R6RS.

(define exists any)
(define for-all every)
(define remp remove)
(define memp find-tail)
(define vector-sort list-sort)
(define assertion-violation error)
(define syntax-violation error)

(define (remove x xs) (delete x xs))
(define (remq x xs) (delete x xs eq?))
(define (remv x xs) (delete x xs eqv?))
(define (assp test entries) (and (pair? entries) (find (lambda (entry) (test (car entry))) entries)))

(define (call-with-string-output-port f) (call-with-output-string f))
