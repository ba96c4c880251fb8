(import (scheme base) (scheme read) (scheme write))
(define (yes? answer) (eqv? answer "yes"))
;;> reports `(eqv?` eq-on-string
(define (code n) (assq (number->string n) '(("1" . one))))
;;> reports `(assq` eq-on-string
(define marker (string-copy "end"))
(define (end? x) (eq? x marker))
(define (shared? s) (eq? s (string-copy s)))
(display (list (yes? (read-line)) (code (read)) (end? (read)) (end? marker) (shared? "a") (equal? (read-line) "no")))
