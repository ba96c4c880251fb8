(library (handlers) (export define-handler build-time) (import (rnrs) (for (naming) expand))
  (define (guarded procedure) procedure)
  (define-syntax define-handler
    (lambda (use)
      (syntax-case use ()
        ((_ name procedure) #`(define #,(prefixed "on-" #'name) (guarded procedure))))))
  (define-syntax build-time (lambda (use) (call-with-input-file "time.txt" read))))
