(import (chicken base) (chicken syntax))

(define-for-syntax (last-of items) (if (null? (cdr items)) (car items) (last-of (cdr items))))

(define-syntax either
  (er-macro-transformer
   (lambda (form rename compare)
     (if (compare (last-of form) (rename 'else))
         (cadr form)
         `(,(rename 'let) ((,(rename 'value) ,(cadr form)))
           (,(rename 'if) ,(rename 'value) ,(rename 'value) ,(caddr form)))))))
(write (let ((value 1) (if list)) (list (either #f value) (either #f else))))

(define-syntax while-it
  (ir-macro-transformer
   (lambda (form inject compare)
     `(let next ()
        (let ((,(inject 'it) ,(cadr form)))
          (when ,(inject 'it) ,@(cddr form) (next)))))))
(let ((next '(1 2 3)))
  (while-it (and (pair? next) (car next))
    (write it)
    (set! next (cdr next))))
