;; A failure for one of the samples only may be due to that sample.
(import (scheme base) (scheme read) (scheme write))
(define (shares n) (if (= 0 (remainder n 5)) 0 (list n)))
(display (car (shares (read))))
