(use-modules (system vm program) (srfi srfi-1))

(define modules
  (append
   '((guile) (web uri) (web request) (web response) (web http) (web client) (sxml simple)
     (system foreign) (oop goops) (srfi srfi-9 gnu))
   (map (lambda (name) (list 'ice-9 name))
        '(atomic binary-ports control exceptions format ftw getopt-long hash-table i18n iconv match optargs popen
          pretty-print q rdelim receive regex textual-ports threads vlist and-let-star string-fun))
   (map (lambda (number) (list 'srfi (symbol-append 'srfi- (string->symbol (number->string number)))))
        '(2 4 6 13 14 17 18 19 26 27 28 31 34 35 37 38 39 41 42 43 45 60 64 69 71 98 111))))

(load "predicates.scm")

(define (try thunk) (catch #t thunk (lambda _ 'refused)))

(define (title module)
  (if (and (eq? (car module) 'srfi) (null? (cddr module)))
      (string-append "srfi " (substring (symbol->string (cadr module)) 5))
      (string-join (map symbol->string module))))

(define (arity procedure)
  (let* ((clauses (or (and (program? procedure) (program-arguments-alists procedure)) '()))
         (count (lambda (clause key) (length (assq-ref clause key))))
         (is-open? (lambda (clause) (or (assq-ref clause 'rest) (pair? (assq-ref clause 'keyword))))))
    (if (null? clauses)
        "0 -1"
        (format #f "~a ~a"
                (apply min (map (lambda (clause) (count clause 'required)) clauses))
                (if (any is-open? clauses)
                    -1
                    (apply max (map (lambda (clause) (+ (count clause 'required) (count clause 'optional))) clauses)))))))

(define (list-exports interface heading)
  (module-for-each
   (lambda (name variable)
     (when (variable-bound? variable)
       (let ((value (variable-ref variable)))
         (format #t "~a\t~a\t~a\n" heading (symbol->string name)
                 (cond ((macro? value) "syntax")
                       ((procedure? value) (sort-of name value (arity value) try))
                       (else "value"))))))
   interface))

(for-each (lambda (module) (list-exports (resolve-interface module) (title module))) modules)
(for-each (lambda (interface) (list-exports interface "guile")) (module-uses (resolve-interface '(guile))))
