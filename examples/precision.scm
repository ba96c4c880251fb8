;;; What abstract garbage collection adds.
;;;
;;; Both lambdas pass through `checked`, so the solver alone mixes them up. The machine forgets the first before the
;;; second arrives. Hover `on-start` and `on-stop`, then set the engine to "solver" and hover again.

(import (scheme base) (scheme write))

(define (run-service)
  (define last-hook #f)
  (define (checked hook)
    (set! last-hook hook)
    last-hook)
  (let* ((on-start (checked (lambda () "starting")))
         (on-stop (checked (lambda () "stopping"))))
    (list (on-start) (on-stop))))

(write (run-service))
(newline)
