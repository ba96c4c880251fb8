;; Guile reads keywords, counts with inexact numbers, and lets a handler unwind.
(use-modules (srfi srfi-1))
(display (with-exception-handler (lambda (raised) 0) (lambda () (error "no")) #:unwind? #t))
(display (list-tabulate (/ 6. 3) -))
(display (case (read) ((#:fast) 'fast) (else 'slow)))
