(import (chicken base) (chicken condition) (chicken format) (chicken string))

(define modules
  (cons 'scheme
        (map (lambda (name) (symbol-append 'chicken. name))
             '(base bitwise blob condition continuation errno eval file file.posix fixnum flonum format gc io
               irregex keyword load locative memory memory.representation module pathname platform plist port
               pretty-print process process-context process-context.posix process.signal random read-syntax repl sort
               string syntax tcp time time.posix type))))

(load "predicates.scm")

(define (try thunk) (handle-exceptions _ 'refused (thunk)))

;; Optional parameters show as a rest parameter.
(define (arity value)
  (let count ((parameters (let ((form (procedure-information value))) (if (pair? form) (cdr form) 'any))) (least 0))
    (cond ((pair? parameters) (count (cdr parameters) (+ least 1)))
          (else (conc least " " (if (null? parameters) least -1))))))

(for-each
 (lambda (module)
   (eval `(import ,module))
   (receive (_ variables macros) (##sys#module-exports (##sys#find-module module))
     (define (row name what) (printf "~a\t~a\t~a\n" (string-translate (symbol->string module) "." " ") name what))
     (for-each (lambda (entry) (row (car entry) "syntax")) macros)
     (for-each (lambda (entry)
                 (let ((value (handle-exceptions _ #f (eval (car entry)))))
                   (row (car entry) (if (procedure? value) (sort-of (car entry) value (arity value) try) "value"))))
               variables)))
 modules)
