;; Guile's modifier gives the empty list back, so the procedure is never called.
(define-module (empty-or-unspecified) #:use-module (srfi srfi-9) #:export (clear!))
(define-record-type <bag> (bag items) bag? (items items set-items!))
(define (clear! own) (for-each (lambda (item) (display (car item))) (set-items! own '())))
