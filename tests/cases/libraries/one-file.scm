;; The program imports this library, so the two are one closed world.
(define-library (one file)
  (export describe)
  (import (scheme base))
  (begin (define (describe verbose) (if verbose 'long 'short))))
;;> reports `'short` unreachable-branch
(import (scheme base) (scheme write) (one file))
(display (describe #t))
