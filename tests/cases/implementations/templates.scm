(import (rnrs))
(define-syntax call
  (lambda (form)
    (syntax-case form ()
      ((_ f) (identifier? #'f) #'(f))
      ((_ f) #'(let ((g f)) (g)))
      (_ (syntax-violation 'call "expected a procedure" form)))))
(define (make) (lambda () 'made))
(define made (call make))
(made)
;;> lambdas `made` = `(lambda () 'made`
