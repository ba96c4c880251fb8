;; An optional parameter takes a keyword like any other argument.
(import (gambit))
(define (box #!optional one other #!key (width 1)) (list one other width))
(display (box depth: 3))
(display (box 1 2 depth: 3))
;;> reports `depth:` wrong-arity
