(define early (when #t 1))
(define (when test then otherwise) (if test then otherwise))
(define (late) (when #t early))
;;> reports `(when` wrong-arity
