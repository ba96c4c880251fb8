(import (scheme base) (scheme write))
(define (make-stack)
  (let ((items (list 1)))
    (define (empty?) (null? items))
    (define (pop!)
      (cond (empty? (error "nothing to pop"))
            (else (set! items (cdr items))))
;;> reports `(else` unreachable-branch
      'popped)
    (define (top) (if (not empty?) (car items) 'none))
;;> reports `(car` unreachable-branch
    (lambda (message) (if (eq? message 'pop) (pop!) (top)))))
(define stack (make-stack))
(display (stack 'top))
(stack 'pop)
;;> reports `(stack` call-always-fails
