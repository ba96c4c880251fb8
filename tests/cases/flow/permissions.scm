(define (save)
  (frame (disk net) (test (disk) 'saved 'refused)))
;;> reports `(test` permission-may-be-denied
;;> hover `test` has `disk` `net` `some` `every`
(define (upload)
  (frame (net) (test (disk) 'read 'refused)))
;;> reports `(test` permission-denied
;;> hover `test` has `Denied` `disk`
(display (save))
(display (frame (net) (list (save) (upload))))
