;; The samples are not on the menu.
(import (scheme base) (scheme read) (scheme write))
(define (price choice) (cond ((= choice 1) 10) ((= choice 2) 25) (else (display "no such item"))))
(display (* 2 (price (read))))
