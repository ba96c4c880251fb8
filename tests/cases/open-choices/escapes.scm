;; Either operand may be the first to leave.
(import (scheme base) (scheme write))
(define (required value name) (or value (raise name)))
(define reason (guard (e (#t e)) (cons (required #f 'text) (required #f 1))))
(display (if (symbol? reason) 'left 'right))
(define marked #f)
(call/cc (lambda (leave) (list (leave 0) (set! marked #t))))
(display (if marked 'right 'left))
(define first (call/cc (lambda (leave) (let ((a (leave 'a)) (b (leave 2))) (list a b)))))
;;> hover `first` has `'a` `2`
