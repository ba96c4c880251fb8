;;; A plug-in that does nothing wrong.

(define-library (plug-ins clock)
  (export clock)
  (import (scheme base) (storage))
  (begin
    (define (clock)
      (log! "tick")
      "12:00")))
