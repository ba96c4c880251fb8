(import (scheme base) (scheme write))
(define (account balance)
  (lambda (amount) (if (>= balance amount) (- balance amount) "Insufficient funds")))
(display ((account 100) 50))
(define (pick flag) (if flag 1 2))
;;> reports `2` unreachable-branch
(pick #t)
