;; One call may enter its own procedure or the guarded one, so the way back to the frame has a cycle in it.
(define (erase) (test (disk) 'erased 'refused))
;;> reports `(test` permission-denied
(define (retry) (list ((if (read) retry erase))))
(frame () (retry))
