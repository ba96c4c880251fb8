(import (scheme base) (scheme file) (scheme read) (scheme write))
(define (greet port) (write-string "hello" port))
(define (save path)
  (let ((out (open-output-file path)))
    (greet out)
    (close-port out)
    (newline out)))
;;> reports `(newline` wrong-type
(define (append-to path) (call-with-input-file path (lambda (port) (greet port))))
;;> reports `(greet` wrong-type
(define (echo)
  (define buffer (open-output-string))
  (read-char buffer))
;;> reports `(read-char` wrong-type

(define (first-line path)
  (let ((in (open-input-file path)))
    (when (eof-object? (peek-char in)) (close-port in) (error "empty"))
    (let ((line (read-line in)))
      (close-port in)
      (display in)
      (close-port in)
      line)))
