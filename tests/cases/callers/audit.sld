;; Nothing imports this library, and it is a caller all the same.
(define-library (audit)
  (export audit-all)
  (import (scheme base) (each))
  (begin
    (define (audit _item) 'audited)
    (define (audit-all items) (visit-all items audit #t))))
