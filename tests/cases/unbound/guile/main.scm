(define-module (main) #:use-module (ice-9 match) #:use-module (shapes) #:export (total absent))
;;> reports `absent` unbound-variable
(define (total items) (match items ((first . _) (area first (perimeter first)))))
;;> reports `perimeter` unbound-variable
(define (pairs items) (append-map list items))
;;> reports `append-map` unbound-variable
(define (hidden) (secret))
;;> reports `secret` unbound-variable

;; Other releases and systems have these, or the code asks first.
(define (optional) (list SIGINFO %undocumented (spawn "ls") (and (defined? 'newer) (newer))))
