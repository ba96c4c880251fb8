;; An imported macro that stays opaque reaches a local variable through a syntax parameter.
(add-to-load-path (dirname (current-filename)))
(use-modules (anaphora))
(define (f k)
  (syntax-parameterize ((it (syntax-rules () ((_ e) (k e)))))
    (noisy 1)))
(display (f (lambda (x) (if (number? x) x 'other))))
(car 5)
;;> reports `5` wrong-type
