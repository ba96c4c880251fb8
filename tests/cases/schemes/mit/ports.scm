;; Operands run from right to left, and reading changes a port.
(define (scan text)
  (let ((port (open-input-string text)))
    (cons (read-char port) (read port))))
(display (+ 1 (cdr (scan "1 x"))))
