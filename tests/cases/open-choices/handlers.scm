(import (scheme base))
(define (pass-on condition) (raise condition))
(guard (condition ((string? condition) 'text) (else (pass-on condition)))
  (raise "plain"))
