;;; Forms and procedures that mean the same in every implementation that has them.

;; SRFI 2
(define-syntax and-let*
  (syntax-rules ()
    ((_ ()) #t)
    ((_ () body ...) (let () body ...))
    ((_ ((name value))) (let ((name value)) name))
    ((_ ((test))) test)
    ((_ (name)) name)
    ((_ ((name value) . more) body ...) (let ((name value)) (and name (and-let* more body ...))))
    ((_ ((test) . more) body ...) (and test (and-let* more body ...)))
    ((_ (name . more) body ...) (and name (and-let* more body ...)))))

;; SRFI 26. The first rules of each carry the parameters and the call so far.
(define-syntax cut
  (syntax-rules (<> <...>)
    ((_ #:so-far (slot ...) (part ...)) (lambda (slot ...) (part ...)))
    ((_ #:so-far (slot ...) (part ...) <...>) (lambda (slot ... . rest) (apply part ... rest)))
    ((_ #:so-far (slot ...) (part ...) <> . more) (cut #:so-far (slot ... x) (part ... x) . more))
    ((_ #:so-far slots (part ...) next . more) (cut #:so-far slots (part ... next) . more))
    ((_ part ...) (cut #:so-far () () part ...))))

(define-syntax cute
  (syntax-rules (<> <...>)
    ((_ #:so-far (slot ...) (part ...)) (lambda (slot ...) (part ...)))
    ((_ #:so-far (slot ...) (part ...) <...>) (lambda (slot ... . rest) (apply part ... rest)))
    ((_ #:so-far (slot ...) (part ...) <> . more) (cute #:so-far (slot ... x) (part ... x) . more))
    ((_ #:so-far slots (part ...) next . more) (let ((value next)) (cute #:so-far slots (part ... value) . more)))
    ((_ part ...) (cute #:so-far () () part ...))))

;; SRFI 31
(define-syntax rec
  (syntax-rules ()
    ((_ (name . parameters) body ...) (letrec ((name (lambda parameters body ...))) name))
    ((_ name value) (letrec ((name value)) name))))

(define-syntax match-lambda
  (syntax-rules ()
    ((_ clause ...) (lambda (value) (match value clause ...)))))

(define-syntax match-lambda*
  (syntax-rules ()
    ((_ clause ...) (lambda arguments (match arguments clause ...)))))

(define-syntax match-let*
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((pattern value) . more) body ...) (match value (pattern (match-let* more body ...))))))

(define-syntax match-let
  (syntax-rules ()
    ((_ #:so-far () ((pattern name value) ...) () body ...)
     (let ((name value) ...) (match-let* ((pattern name) ...) body ...)))
    ((_ #:so-far (loop) ((pattern name value) ...) () body ...)
     (let loop ((name value) ...) (match-let* ((pattern name) ...) body ...)))
    ((_ #:so-far loop (done ...) ((pattern value) . more) body ...)
     (match-let #:so-far loop (done ... (pattern name value)) more body ...))
    ((_ ((pattern value) ...) body ...) (match-let #:so-far () () ((pattern value) ...) body ...))
    ((_ loop ((pattern value) ...) body ...) (match-let #:so-far (loop) () ((pattern value) ...) body ...))))

(define-syntax let-optionals*
  (syntax-rules ()
    ((_ arguments () body ...) (let ((rest arguments)) body ...))
    ((_ arguments ((name default) . more) body ...)
     (let* ((rest arguments)
            (name (if (pair? rest) (car rest) default)))
       (let-optionals* (if (pair? rest) (cdr rest) '()) more body ...)))
    ((_ arguments (name) body ...) (let ((name arguments)) body ...))
    ((_ arguments name body ...) (let ((name arguments)) body ...))))

;; Its defaults do not see the names before them.
(define-syntax let-optionals
  (syntax-rules ()
    ((_ #:so-far rest (done ...) () body ...) (let (done ...) body ...))
    ((_ #:so-far rest (done ...) ((name default) . more) body ...)
     (let ((later (if (pair? rest) (cdr rest) '())))
       (let-optionals #:so-far later (done ... (name (if (pair? rest) (car rest) default))) more body ...)))
    ((_ #:so-far rest (done ...) (name) body ...) (let (done ... (name rest)) body ...))
    ((_ arguments (binding ...) body ...)
     (let ((rest arguments)) (let-optionals #:so-far rest () (binding ...) body ...)))))

(define-syntax let1
  (syntax-rules ()
    ((_ name value body ...) (let ((name value)) body ...))))

(define-syntax begin0
  (syntax-rules ()
    ((_ first later ...) (let ((result first)) later ... result))))

(define-syntax let/cc
  (syntax-rules ()
    ((_ name body ...) (call/cc (lambda (name) body ...)))))

(define-syntax let/ec
  (syntax-rules ()
    ((_ name body ...) (call/cc (lambda (name) body ...)))))

(define call/ec call/cc)
(define call-with-escape-continuation call/cc)
(define andmap every)
(define ormap any)
(define errorf error)

(define compose
  (case-lambda
    (() values)
    ((f) f)
    ((f g) (lambda arguments (call-with-values (lambda () (apply g arguments)) f)))
    ((f . more)
     (reduce-right (lambda (f g) (lambda arguments (call-with-values (lambda () (apply g arguments)) f)))
                   values
                   (cons f more)))))

(define (negate test) (lambda arguments (not (apply test arguments))))
(define (const value) (lambda _ value))
