(import (scheme base) (scheme read))
(define rows (make-vector (read)))
(vector-set! rows 0 (make-vector 3 0))
(list-ref (vector-ref rows (read)) 0)
;;> reports `(vector-ref` wrong-type
