;; What `for-each` gives differs between Schemes, but that is not the value that fails.
(import (scheme base))
(define (repeat item n) (if (= n 0) (list) (cons item (repeat item (- n 1)))))
(define (last-of items) (if (null? (cdr items)) (car items) (last-of (cdr items))))
(for-each vector '(1 2))
(define rows (append (repeat (vector 1) 20) (list (if #f #f))))
(vector-ref (or (last-of rows) (vector 2)) 0)
;;> reports `(or` wrong-type
