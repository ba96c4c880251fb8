(import (chicken base) (prefix queue q:) matchable)
(define (job) (print "working"))
(match (q:front (q:make-queue (list 'run job)))
  (('run task) (task)))
;;> lambdas `task`@2 = `(define (job`
(q:drain (q:make-queue '()) on-empty: job)
