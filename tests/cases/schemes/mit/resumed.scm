;; Typed at the prompt, the second form is not read again.
(define again #f)
(define items (call/cc (lambda (k) (set! again k) (iota 1))))
(define first-item (car items))
(if (pair? items) (again (cdr items)))
