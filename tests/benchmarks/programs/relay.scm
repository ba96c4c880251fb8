;; Three messages go through the same chain of relays, one after another.
;; Each binding is dead before the next is made, so garbage collection keeps them apart.
(define (deliver message) message)
(define (route message) (deliver message))
(define (queue message) (route message))
(define (post message) (queue message))
(define (send message) (post message))

(define hello (send (lambda () 'hello)))
(define status (send (lambda () 'status)))
(define goodbye (send (lambda () 'goodbye)))
(display (list (hello) (status) (goodbye)))
