;; A top level is expanded in order, so this `unless` is still the standard one.
(define (warn quiet) (unless quiet (display "careful") (newline)))
(warn (read))
(define-syntax unless (syntax-rules () ((_ test form) (if test #f form))))
(unless #f 1 2)
;;> reports `(unless` syntax-error
