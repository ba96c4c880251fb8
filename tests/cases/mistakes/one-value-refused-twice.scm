(define (sum items)
  (let ((first (car items)))
;;> reports `items` wrong-type
    (+ first (sum (cdr items)))))
(sum (read-line))
