;; Lists, closures and the collector, with some data that stays alive.
(define (quicksort items)
  (if (null? items)
      '()
      (let ((pivot (car items)))
        (append (quicksort (filter (lambda (item) (< item pivot)) (cdr items)))
                (list pivot)
                (quicksort (filter (lambda (item) (>= item pivot)) (cdr items)))))))

(define sorted (quicksort (map (lambda (i) (modulo (* i 7919) 20011)) (iota 20000))))
(display (length (filter (lambda (i) (member i sorted)) (iota 300 0 60))))
