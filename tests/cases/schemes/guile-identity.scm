;; Each of Guile's procedures on tables compares keys in its own way.
(use-modules (ice-9 rdelim))
(define owners (make-hash-table))
(define (claim! thing)
  (when (hashv-ref owners thing) (error "claimed twice"))
  (hashv-set! owners thing #t))
(define key (vector 1))
(claim! key)
(claim! (vector 1))
(claim! key)
;;> reports `(claim! key)` call-always-fails
