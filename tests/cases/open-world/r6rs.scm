(library (counter (1 0))
  (export (rename (next! count!)))
  (import (except (rnrs) length) (for (elsewhere) run expand))
  (define-record-type counter (fields (mutable value)))
  (define (next! c loudly)
    (if loudly (error 'next! "too loud" (length 5)) (counter-value c)))
  (define (local) (if (list) 'always 'never)))
;;> reports `'never` unreachable-branch
