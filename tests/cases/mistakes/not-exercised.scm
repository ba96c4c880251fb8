(import (scheme base) (scheme write))
(define (account balance)
  (lambda (amount) (if (>= balance amount) (- balance amount) "Insufficient funds")))
(display ((account 100) 50))
(define (pick flag) (if flag 1 2))
;;> reports `2` unreachable-branch
(pick #t)
(define (step-for n) (if (> n 0) + -))
(define (advance n) (let ((step (step-for n))) (if step (step n 1) 'none)))
;;> reports `'none` unreachable-branch
(display (list (advance 1) (advance -1)))
