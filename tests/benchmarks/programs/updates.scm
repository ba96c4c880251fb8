;; One cell is assigned three times. Counting shows that it is one cell, so each assignment replaces the last.
(define (main)
  (let ((state (lambda () 'idle)))
    (display (state))
    (set! state (lambda () 'busy))
    (display (state))
    (set! state (lambda () 'done))
    (display (state))))
(main)
