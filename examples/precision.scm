;;; What the machine adds to the solver.
;;;
;;; Both lambdas pass through `hook` and `last-hook`, so the solver alone mixes them up. The machine collects the first
;;; `hook` before the second arrives, and sees `set!` overwrite `last-hook`. Hover `on-start` under each engine.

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
