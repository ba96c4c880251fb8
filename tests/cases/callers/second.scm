(import (scheme base) (each))
(define (count _item) 1)
(visit-all '(1) count #t)
;;> returns `(visit-all` = `1`
