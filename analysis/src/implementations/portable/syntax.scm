(define-syntax with-syntax
  (syntax-rules ()
    ((_ ((pattern value) ...) body ...)
     (syntax-case (list value ...) () ((pattern ...) (let () body ...))))))

(define-syntax with-syntax*
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ (first rest ...) body ...) (with-syntax (first) (with-syntax* (rest ...) body ...)))))

(define-syntax with-implicit
  (syntax-rules ()
    ((_ (model name ...) body ...)
     (with-syntax ((name (datum->syntax (syntax model) 'name)) ...) body ...))))

(define-syntax datum
  (syntax-rules ()
    ((_ template) (syntax->datum (syntax template)))))

(define-syntax syntax/loc
  (syntax-rules ()
    ((_ place template) (syntax template))))

(define-syntax quasisyntax/loc
  (syntax-rules ()
    ((_ place template) (quasisyntax template))))

(define-syntax identifier-syntax
  (syntax-rules ()
    ((_ meaning)
     (lambda (use)
       (syntax-case use ()
         ((_ . operands) (syntax (meaning . operands)))
         (_ (syntax meaning)))))
    ((_ (name meaning) ((assign target value) assignment))
     (make-variable-transformer
      (lambda (use)
        (syntax-case use (assign)
          ((assign target value) (syntax assignment))
          ((name . operands) (syntax (meaning . operands)))
          (name (syntax meaning))))))))
