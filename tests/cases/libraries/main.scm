(import (except (scheme base) list)
        (rename (only (scheme write) display) (display show))
        (prefix (stack core) stack:))
(define (job) 'done)
(define (audit) 'audited)
(define jobs (stack:make-stack))
(stack:on-push! audit)
(stack:push! jobs job)
(let ((next (stack:top jobs)))
;;> definition `stack:top` = `top-item stack`
  (show (next)))
;;> lambdas `next` = `(define (job`
(show (stack:run-hook))
;;> hover `(stack:run-hook` has `'audited`
(list 1)
;;> reports `list` unbound-variable
