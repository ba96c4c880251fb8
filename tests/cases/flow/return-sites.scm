(define (double n) (* 2 n))
;;> returns-to `(* 2` = `(map price`
(define (price n) (double n))
;;> returns `(double` = `(* 2`
(define (prices all) (map price all))
(write (prices (read)))

(define (greet name) (display name))
;;> returns-to `(display` = `(for-each welcome`
(define (welcome name) (greet name))
(for-each welcome (read))

(define (label n) (if (odd? n) 'odd 'even))
;;> returns-to `'odd` = `(label (+`
(define (not-called-yet n) (label (+ n 1)))
;;> returns `(label` = `'odd` `'even`
