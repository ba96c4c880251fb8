(load "predicates.scm")

(define (try thunk) (call/cc (lambda (k) (with-exception-handler (lambda (_) (k 'refused)) thunk))))

(define (describe name)
  (case (environment-reference-type system-global-environment name)
    ((macro) "syntax")
    ((normal)
     (let ((value (environment-lookup system-global-environment name)))
       (if (procedure? value)
           (let* ((range (procedure-arity value))
                  (arity (string (procedure-arity-min range) " " (or (procedure-arity-max range) -1))))
             ;; These trust their argument, and crash on any other.
             (if (string-prefix? "compiled-code-block/" (symbol->string name)) arity (sort-of name value arity try)))
           "value")))
    (else "value")))

(for-each (lambda (name) (write-string (string "\nmit\t" (symbol->string name) "\t" (describe name) "\n")))
          (environment-bound-names system-global-environment))
(exit 0)
