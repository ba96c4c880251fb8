;;; Guile.

(define-syntax define-private define)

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

(define throw error)
(define scm-error error)
(define quit exit)
(define acons alist-cons)
(define stable-sort sort)
(define sort-list sort)
(define and-map every)
(define or-map any)
(define map-in-order map-in-order)

(define (and=> value f) (and value (f value)))

(define (assq-ref entries key)
  (let ((entry (and (pair? entries) (assq key entries))))
    (and entry (cdr entry))))

(define (assv-ref entries key)
  (let ((entry (and (pair? entries) (assv key entries))))
    (and entry (cdr entry))))

(define (assoc-ref entries key)
  (let ((entry (and (pair? entries) (assoc key entries))))
    (and entry (cdr entry))))

(define (assq-set! entries key value)
  (let ((entry (and (pair? entries) (assq key entries))))
    (cond (entry (set-cdr! entry value) entries)
          (else (alist-cons key value entries)))))

(define (assoc-set! entries key value)
  (let ((entry (and (pair? entries) (assoc key entries))))
    (cond (entry (set-cdr! entry value) entries)
          (else (alist-cons key value entries)))))
