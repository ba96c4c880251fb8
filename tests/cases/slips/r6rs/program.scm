(import (rnrs))
(define limit 10)
(define limit (read))
;;> reports `limit` duplicate-definition
(set! abs -)
;;> reports `abs` assigned-import
(display (abs limit))
