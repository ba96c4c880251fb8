;; CHICKEN passes over a keyword that it does not know.
(import (chicken base))
(define (box label #!key (width 1)) (list label width))
(display (box 'a depth: 3))
;;> hover `box` has `(box label width:)`
