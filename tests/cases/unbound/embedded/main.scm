(define-module (main))
(define (paint image) (host-draw image) (lenght image))
;;> reports `lenght` unbound-variable
