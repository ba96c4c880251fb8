(define-library (dice) (export roll sides) (import (scheme base))
  (begin (define sides 6) (define (roll) sides) (define (roll) 1)))
;;> reports `roll`@2 duplicate-definition
(define-library (bakery) (export roll) (import (scheme base))
  (begin (define (roll) 'bread)))
(define-library (games) (export roll) (import (dice)))
(import (scheme base) (scheme write) (dice) (games) (prefix (bakery) baked-) (bakery))
;;> reports `(bakery)`@2 conflicting-import
(set! sides 20)
;;> reports `sides` assigned-import
(let ((sides 4)) (set! sides 8) (display (list sides (roll) (baked-roll))))
