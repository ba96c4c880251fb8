(import (scheme base) (scheme read) (queue))
(define (bill) (order-total (make-order (read) (read-line))))
;;> reports `(order-total` call-always-fails
(bill)
