(define-module (caller) #:use-module (maker))
(define-constants! (read))
(define (colours) (list red green))
