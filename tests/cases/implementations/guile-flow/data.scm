(use-modules (ice-9 optargs) (ice-9 regex) (rnrs bytevectors) (srfi srfi-4))
(define (one) 1)
(define (two) 2)

;; Procedures on bytes and files keep nothing, even if an operand may seem to be a procedure.
(define items (vector 1 (lambda (task) (task))))
;;> hover `task`@2 has `(one)` lacks `unknown`
(define item (vector-ref items (random 2)))
(false-if-exception (bytevector-u32-set! (make-bytevector 4) 0 item (endianness big)))
(false-if-exception (f64vector-set! (f64vector 0) 0 item))
(false-if-exception (stat item))
(warn items)
(array-for-each (lambda (each) (when (procedure? each) (each one))) items)

(define copies (make-vector 1 #f))
(array-map! copies (lambda (make) make) (vector two))
(define copy (car (array->list copies)))
;;> hover `copy` has `(two)` lacks `unknown`
(define folded (fold-matches "a" "banana" one (lambda (found so-far) two)))
;;> lambdas `folded` = `(define (one` `(define (two`

(define (optional . rest) (let-optional rest ((first one) (second first)) second))
(define given (optional two))
;;> hover `given` has `(two)` lacks `unknown`

(define named (let ((early one)) (let-keywords (list #:early two) #f (early (late early)) late)))
;;> hover `named` has `(one)` lacks `unknown` `(two)`

(define chained (let-keywords* (list #:early two) #f (early (late early)) late))
;;> hover `chained` has `(two)` lacks `unknown`
(display (list copy folded given named chained))
