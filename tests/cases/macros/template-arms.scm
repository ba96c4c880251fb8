;; What a template wrote is never warned about. What the user wrote inside a use is.
(define-syntax unless-zero
  (syntax-rules ()
    ((_ n body) (if (= n 0) 'skipped body))))
(display (unless-zero 1 'ran))
(display (unless-zero 1 (if #t 'yes 'no)))
;;> reports `'no` unreachable-branch
