;; `display` calls the method, which calls what the instance holds.
(use-modules (oop goops))
(define-class <note> () (show #:init-keyword #:show))
(define (marker) 1)
(define-method (write (note <note>) port) ((slot-ref note 'show) marker))
(display (make <note> #:show (lambda (f) (f))))
;;> lambdas `f`@2 = `(define (marker`
