(define libraries
  (cons* '(chezscheme) '(rnrs) '(rnrs io ports) '(rnrs io simple) '(rnrs records syntactic) '(rnrs records procedural)
         '(rnrs records inspection) '(rnrs arithmetic fixnums) '(rnrs arithmetic flonums) '(rnrs arithmetic bitwise)
         (map (lambda (name) (list 'rnrs name))
              '(base bytevectors conditions control enums eval exceptions files hashtables lists mutable-pairs
                mutable-strings programs r5rs sorting syntax-case unicode))))

(load "predicates.scm")

(define (try thunk) (guard (_ (#t 'refused)) (thunk)))

(define (arity mask)
  (format "~a ~a" (bitwise-first-bit-set mask) (if (negative? mask) -1 (- (bitwise-length mask) 1))))

(for-each
 (lambda (library)
   (let ((names (environment library)))
     (for-each
      (lambda (name)
        (printf "~{~a~^ ~}\t~a\t~a\n" library (symbol->string name)
                (guard (_ (#t "syntax"))
                  (let ((value (eval name names)))
                    (if (procedure? value) (sort-of name value (arity (procedure-arity-mask value)) try) "value")))))
      (library-exports library))))
 libraries)
