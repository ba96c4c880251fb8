(define-library (stack core)
  (import (scheme base))
  (include-library-declarations "core-exports.txt")
  (cond-expand
   ((library (no such library)) (import (no such library)))
   (else (include-ci "core-body.scm")))
  (begin
    (define hook #f)
    (define (run-hook) (if hook (hook) 'none))
    ;; An importer can set the hook through this macro, so both arms above are live.
    (define-syntax on-push! (syntax-rules () ((_ action) (set! hook action))))))
