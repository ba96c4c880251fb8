(define (steps n) (if (= n 0) (list car) (cons (random 10) (steps (- n 1)))))
(define (total items) (if (null? items) 0 (+ (car items) (total (cdr items)))))
;;> reports `(car` wrong-type
(display (total (steps (+ 20 (random 10)))))
