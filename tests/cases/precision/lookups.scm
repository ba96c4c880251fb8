(import (scheme base) (scheme read) (scheme write))
(define (up n) (+ n 1))
(define (down n) (- n 1))
(define datum (read))
(define by-key (cdr (assq 'down (list (cons 'up up) (cons 'down down)))))
(by-key 1)
;;> lambdas `by-key` = `(define (down`
(define by-index (list-ref (list up down) 1))
(by-index 1)
;;> lambdas `by-index` = `(define (down`
(define size (length (list up down)))
(display size)
;;> hover `size` has `2`
(define (text? x) (or (string? x) (symbol? x)))
(when (text? datum) (display datum))
;;> hover `datum`@2 has `string` `symbol` lacks `pair` `any datum`
(define entry (cdr (assq 'name '((age . 3) (name . "Ada")))))
(display entry)
;;> hover `entry` has `Ada` lacks `3`
(define cell (list 1))
(define same (if (eq? cell cell) up down))
;;> reports `down` unreachable-branch
(same 1)
;;> lambdas `same` = `(define (up`
