(import (scheme base) (scheme read) (scheme write))

(define (area w h) w * h)
;;> reports `w`@2 discarded-value
(define (insert x items) (if (or (null? items) (< x (car items))) (cons x items) (cons (car items) (insert x (cdr items)))))
(define (remember x items)
  (append items (list x))
;;> reports `(append` discarded-value
  (insert x items)
;;> reports `(insert` discarded-value
  (map (lambda (n) (* n n)) items)
;;> reports `(map` discarded-value
  items)
(define (clamp n)
  (when (> n 9) 9)
;;> reports `(when` discarded-value
  newline
;;> reports `newline` discarded-value
  (if (odd? n) (+ n 1) (display n))
;;> reports `(+` discarded-value
  (do ((i 0 (+ i 1))) ((= i n)) (cons i n))
;;> reports `(cons` discarded-value
  n)

(define (trace . parts) #f)
(define (insist n) (if (number? n) n (error "no number" n)))
(define-syntax checked (syntax-rules () ((_ x) (begin x 'ok))))
(define (quiet n unused)
  "Shows a number."
  unused
  '(an older version)
  (trace n)
  (insist n)
  (even? n)
  (insert 1 (list 2))
  (map display (list n))
  (if (odd? n) (display n) #f)
  (checked (+ n 1))
  (guard (e (#t #f)) (car n) #t))
(+ 1 2)
(display (list (area (read) (read)) (remember (read) (read)) (clamp (read)) (quiet (read) 0)))
