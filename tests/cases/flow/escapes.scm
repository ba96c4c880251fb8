(define (index-of wanted items)
  (call/cc
   (lambda (found)
;;> hover `found` has `continuation`
     (do ((rest items (cdr rest)) (index 0 (+ index 1)))
         ((null? rest) #f)
       (if (equal? wanted (car rest)) (found index))))))
(display (index-of 1 (read)))
;;> returns `(index-of` = `(found index)` `#f)`
