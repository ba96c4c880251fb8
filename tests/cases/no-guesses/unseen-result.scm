;; What unseen code gives need never be the sentinel. What is read may well be.
(import (scheme base) (scheme read) (scheme write) (only (vendor threads) wait-for))
(define cancelled (list 'cancelled))
(define (join thread)
  (let ((result (wait-for thread)))
    (if (eq? result cancelled) (raise 'terminated) result)))
(display (join 1))
(if (eof-object? (read)) (raise 'empty))
;;> reports `(raise` uncaught-exception
