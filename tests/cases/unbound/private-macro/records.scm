(define-module (records))
(define-syntax-rule (%define-alias name value) (define name value))
