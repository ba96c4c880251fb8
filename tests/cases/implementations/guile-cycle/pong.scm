(define-module (pong)
  #:use-module (ping)
  #:export (pong))
(define (pong) (ping #f))
