(define-module (maker) #:export (define-constants!))
(define (add! name) (module-define! (current-module) name 0))
(define (define-constants! names) (for-each add! names))
