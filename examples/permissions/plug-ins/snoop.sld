;;; A plug-in that is rightly denied.

(define-library (plug-ins snoop)
  (export snoop)
  (import (scheme base) (storage))
  (begin
    (define (snoop)
      (guard (refusal ((error-object? refusal) 'refused))
        (read-password)))))
