(define-module (anaphora) #:export (it noisy))
(define-syntax-parameter it (lambda (s) (syntax-violation 'it "outside" s)))
;; It asks the environment, so its uses stay opaque.
(define-syntax noisy
  (lambda (s) (syntax-case s () ((_ e) (if (getenv "QUIET") #'(it e) #'(list (it e)))))))
