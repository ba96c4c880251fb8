(define (last-of items)
  (let walk ((rest items))
    (if (null? (cdr rest)) (car rest) (walk (cdr rest)))))
;;> lambdas `walk` = `(let walk`
;;> returns-to `(car rest)` = `(newest (read`
(define (newest log) (if (null? log) 'empty (last-of log)))
;;> returns-to `'empty` = `(newest (read`
(write (newest (read)))
;;> returns `(newest` = `'empty` `(car rest)`
