(import (scheme base) (scheme write))
(define finished? #f)
(define (report) (if finished? (display "done") (display "interrupted")))
(dynamic-wind list (lambda () (read-line) (set! finished? #t)) report)
