(define (send) (test (net) 'sent (fail)))
;;> reports `(test` permission-may-be-denied
;;> hover `test` has `net` `is denied by` `(frame (ui) …)` `(frame () …)`
;;> hover `net` has `Asked for by` `(test (net) …)` `Granted by` `A permission`
(define (report) (send))
;;> hover `report` has `Needs the permission` `net`
(define (vouched) (grant (net) (send)))
;;> hover `vouched` lacks `from its caller`
(define (sandboxed plug-in) (frame (ui) (plug-in)))
(send)
(when (read) (sandboxed vouched))
(when (read) (sandboxed report))
;;> reports `(sandboxed` call-always-fails
(when (read) (guard (e (#t 'caught)) (frame () (report))))
;;> reports `(report` call-always-fails
