#lang racket/base

(require racket/include)
(include "predicates.scm")

(define (try thunk) (with-handlers (((lambda (_) #t) (lambda (_) 'refused))) (thunk)))

(define (describe value)
  (if (procedure? value)
      (let-values (((mask) (procedure-arity-mask value))
                   ((_required keywords) (procedure-keywords value)))
        (format "~a ~a"
                (for/first ((count (in-range 64)) #:when (bitwise-bit-set? mask count)) count)
                (if (or (negative? mask) (not (null? keywords))) -1 (- (integer-length mask) 1))))
      "value"))

(for ((module '(racket/base racket/list racket/string racket/match racket/function racket/pretty mzscheme eopl)))
  (parameterize ((current-namespace (make-base-namespace)))
    (namespace-require module)
    (define-values (variables macros) (module->exports module))
    (for* ((exports (list variables macros))
           (entry (cdr (or (assv 0 exports) '(0)))))
      (printf "~a\t~a\t~a\n" module (car entry)
              (with-handlers (((lambda (_) #t) (lambda (_) "syntax")))
                (let ((value (eval (car entry)))) (sort-of (car entry) value (describe value) try)))))))
