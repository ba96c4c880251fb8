(import (chicken base))
(define (last-byte text) (string-ref text (- (string-length text) 1)))
(define (second-last text) (string-ref text (- (string-length text) 2)))
(print (last-byte "é") (second-last (string-append "é")))
