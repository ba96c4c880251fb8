;; Three closures over one variable are alive at once. Only a context for the call that made each tells them apart.
(define (constantly action) (lambda () action))

(define on-start (constantly (lambda () 'started)))
(define on-pause (constantly (lambda () 'paused)))
(define on-stop (constantly (lambda () 'stopped)))

(let ((start (on-start)) (pause (on-pause)) (stop (on-stop)))
  (display (list (start) (pause) (stop))))
