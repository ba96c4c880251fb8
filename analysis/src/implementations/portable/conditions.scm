;;; The conditions of R6RS, SRFI 35 and Guile. One keeps what it is made of among its irritants, and only the
;;; implementation's accessors, which are unknown code, take that out again.

(define (%holding parts)
  (%condition (%anything) (%one-of (%anything) (%any-list-of (%any-element (cons #f parts))))))

(define (%compound conditions)
  (%holding (%one-of conditions (error-object-irritants (%any-element (cons #f conditions))))))

(define (condition . conditions) (%compound conditions))
(define (make-exception . conditions) (%compound conditions))
(define (make-compound-condition . conditions) (%compound conditions))
(define (make-irritants-condition irritants) (%holding irritants))
(define (make-exception-with-irritants irritants) (%holding irritants))
(define (make-condition type . fields) (%holding fields))

;; SRFI 35 has no constructor there.
(define-syntax %define-condition
  (syntax-rules ()
    ((_ type parent test (field accessor) ...)
     (begin
       (define type (%host parent))
       (define (test value) (%any-boolean))
       (define (accessor condition) (%host condition))
       ...))
    ((_ type parent make test (field accessor) ...)
     (begin
       (%define-condition type parent test (field accessor) ...)
       (define (make . parts) (%holding parts))))))

(define-syntax define-condition-type (syntax-rules () ((_ . parts) (%define-condition . parts))))
(define-syntax define-exception-type (syntax-rules () ((_ . parts) (%define-condition . parts))))
