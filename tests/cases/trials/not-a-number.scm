;; Nothing asks for a number, so no sample stands for what is read.
(import (scheme base) (scheme read) (scheme write))
(define (operation request) (if (pair? request) (if (null? (cdr request)) - +) 0))
(display ((operation (read)) 1))
