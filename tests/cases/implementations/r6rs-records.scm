(import (rnrs))
(define-record-type task
  (fields run)
  (protocol (lambda (new) (lambda (run) (new run)))))
(define-record-type timed-task
  (parent task)
  (fields (mutable on-timeout))
  (protocol (lambda (parent) (lambda (run) ((parent run) give-up)))))
(define (work) 1)
(define (give-up) 2)
(define chore (make-timed-task work))
;;> definition `make-timed-task` = `timed-task`
(let ((run (task-run chore)) (stop (timed-task-on-timeout chore)))
  (list (run) (stop)))
;;> lambdas `run` = `(define (work`
;;> lambdas `stop` = `(define (give-up`
(define-record-type note (fields text))
(define (wrong) (task-run (make-note "")))
;;> reports `(make-note` wrong-type
