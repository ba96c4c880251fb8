;;; The library that guards the disk. Hover `test` for who denies it, and `log!` for what its caller must have.

(define-library (storage)
  (export log! read-password)
  (import (scheme base) (schemeflow security))
  (begin
    (define lines '())

    (define (open-disk)
      (test (disk) 'open (error "no access to the disk")))

    ;; Anyone should be able to log, but nothing here vouches for the caller.
    (define (log! line)
      (open-disk)
      (set! lines (cons line lines)))

    (define (read-password)
      (open-disk)
      "swordfish")))
