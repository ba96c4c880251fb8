;; Continuations and exceptions.
(define (first-even items)
  (call/cc (lambda (return) (for-each (lambda (item) (when (even? item) (return item))) items) #f)))

(define (checked n)
  (guard (problem ((number? problem) problem))
    (if (zero? (remainder n 3)) (raise n) (first-even (list 1 3 (* 2 n))))))

(display (do ((i 0 (+ i 1)) (sum 0 (+ sum (checked i)))) ((= i 60000) sum)))
