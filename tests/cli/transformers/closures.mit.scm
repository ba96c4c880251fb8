
(define-syntax either
  (sc-macro-transformer
   (lambda (form environment)
     `(let ((value ,(close-syntax (cadr form) environment)))
        (if value value ,(close-syntax (caddr form) environment))))))
(write (let ((value 1) (if list)) (either #f value)))

(define-syntax with-exit
  (sc-macro-transformer
   (lambda (form environment)
     `(call-with-current-continuation
       (lambda (exit) ,(make-syntactic-closure environment '(exit) (cadr form)))))))
(write (with-exit (+ 1 (exit 2))))

(define-syntax twice
  (rsc-macro-transformer
   (lambda (form environment)
     (let ((value (close-syntax 'value environment)))
       `(,(close-syntax 'let environment) ((,value ,(cadr form)))
         (,(close-syntax 'list environment) ,value value))))))
(write (let ((value 3) (list vector)) (twice 4)))

(define-syntax is-else?
  (sc-macro-transformer
   (lambda (form environment)
     (and (identifier? (cadr form)) (identifier=? environment (cadr form) environment 'else)))))
(write (list (is-else? else) (is-else? 5)))
