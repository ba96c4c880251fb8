;;; Guile's forms, and its procedures on procedures and text.

(define-syntax define-private define)
(define-syntax define-once define)
(define-syntax define-syntax-parameter define-syntax)

(define-syntax false-if-exception
  (syntax-rules ()
    ((_ expression) (guard (_ (#t #f)) expression))))

(define-syntax let-optional*
  (syntax-rules ()
    ((_ arguments () body ...) (let () body ...))
    ((_ arguments ((name default) . more) body ...)
     (let* ((name (if (pair? arguments) (car arguments) default))
            (arguments (if (pair? arguments) (cdr arguments) '())))
       (let-optional* arguments more body ...)))
    ((_ arguments (name . more) body ...) (let-optional* arguments ((name #f) . more) body ...))))

;; Any clause that takes the arguments may be the one.
(define-syntax case-lambda*
  (syntax-rules ()
    ((_ (parameters body ...) more ...) (%one-of (lambda* parameters body ...) (lambda* . more) ...))))

(define-syntax with-mutex
  (syntax-rules ()
    ((_ mutex body ...) (begin (%host mutex) (let () body ...)))))

(define (set-source-properties! datum properties) (%host properties))
(define (set-source-property! datum key value) (%host key value))
(define (cons-source model first rest) (cons first rest))

(define (and=> value f) (and value (f value)))
(define (noop . arguments) (and (pair? arguments) (car arguments)))

;; Only the property is kept where unknown code can get it.
(define (set-procedure-property! procedure key value) (%host key value))
(define (set-object-property! object key value) (%host key value))

(define (string-split text test)
  (cons (%kept-by test) (%any-list-of (%any-string))))

(define (object->string value . printer)
  (if (pair? printer) (%host value printer) (%any-string)))
