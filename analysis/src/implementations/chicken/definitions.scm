;;; CHICKEN.

(define-syntax define-inline define)
(define-syntax define-constant define)
(define-syntax include-relative include)

(define-syntax optional
  (syntax-rules ()
    ((_ arguments) (optional arguments #f))
    ((_ arguments default) (let ((rest arguments)) (if (pair? rest) (car rest) default)))))

(define-syntax handle-exceptions
  (syntax-rules ()
    ((_ name handling body ...) (guard (name (#t handling)) body ...))))

(define foldl fold-left)
(define foldr fold-right)

(define (complement test) (lambda arguments (not (apply test arguments))))
(define (constantly . results) (lambda _ (apply values results)))
(define (flip f) (lambda (a b) (f b a)))

(define (o . procedures)
  (reduce-right (lambda (f g) (lambda (x) (f (g x)))) (lambda (x) x) procedures))

(define alist-ref
  (case-lambda
    ((key entries) (let ((entry (assv key entries))) (and entry (cdr entry))))
    ((key entries same?) (let ((entry (and (pair? entries) (assoc key entries same?)))) (and entry (cdr entry))))
    ((key entries same? default)
     (let ((entry (and (pair? entries) (assoc key entries same?)))) (if entry (cdr entry) default)))))
