;; Gambit goes on with what a handler returns, and reads a string port that is closed.
(import (gambit))
(define (lenient x) (with-exception-handler (lambda (_) 0) (lambda () (error "refused" x))))
(define (first-of text) (let ((in (open-input-string text))) (close-input-port in) (read in)))
(display (list (lenient (read)) (first-of (read))))
