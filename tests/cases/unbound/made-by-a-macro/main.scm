(define-module (main))
(define-macro (define-from-file name) (call-with-input-file name read))
(define-from-file "names.txt")
(define (average items) (list anything (avearge items)))
;;> reports `avearge` unbound-variable
