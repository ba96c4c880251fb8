;; What a use does outside `syntax-parameterize` says nothing of a use inside it.
(add-to-load-path (dirname (current-filename)))
(use-modules (anaphora))
(define (plain)
  (noisy 2))
(define (f)
  (let* ((seen #f) (keep (lambda (x) (set! seen x))))
    (syntax-parameterize ((it (syntax-rules () ((_ e) (keep e)))))
      (noisy 1))
    seen))
;;> hover `seen` has `unknown`
(display (f))
