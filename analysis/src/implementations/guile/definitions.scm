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

;; Guile lets each default see the earlier names here too.
(define-syntax let-optional
  (syntax-rules ()
    ((_ . parts) (let-optional* . parts))))

(define-syntax let-keywords*
  (syntax-rules ()
    ((_ arguments others? (binding ...) body ...)
     (apply (lambda* (#:key binding ... #:allow-other-keys) body ...) arguments))))

;; Here the defaults see none of the names.
(define-syntax let-keywords
  (syntax-rules ()
    ((_ #:so-far bindings arguments () body) (let-keywords* arguments #t bindings body))
    ((_ #:so-far (done ...) arguments ((name default) . more) body)
     (let ((own (lambda () default))) (let-keywords #:so-far (done ... (name (own))) arguments more body)))
    ((_ #:so-far (done ...) arguments (name . more) body) (let-keywords #:so-far (done ... name) arguments more body))
    ((_ arguments others? bindings body ...) (let-keywords #:so-far () arguments bindings (let () body ...)))))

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

(define (fold-matches pattern text seed f . flags)
  (fold f seed (list-matches pattern text)))

(define (object->string value . printer)
  (if (pair? printer) (%host value printer) (%any-string)))
