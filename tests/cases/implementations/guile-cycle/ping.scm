(define-module (ping)
  #:use-module (pong)
  #:export (ping))
(define (ping again?)
  (if again? (pong) 'done))
;;> definition `pong` = `pong) (ping`
(ping #t)
