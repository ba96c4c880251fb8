;; A form that sounds like a definition may be a call, and then the assignment is to the outer variable.
(use-modules (out of sight))
(define (run)
  (let ((ready #f))
    (let () (set! ready #t) (load-settings ready) 0)
    (if ready 'go 'wait)))
(run)
