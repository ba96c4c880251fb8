(use-modules (srfi srfi-9 gnu) (srfi srfi-43) (srfi srfi-71) (srfi srfi-111))
(define (one) 1)
(define (two) 2)

(define style (make-fluid one))
(define styled (with-fluids ((style two)) (if (read) (fluid-ref style) one)))
;;> lambdas `styled` = `(define (one` `(define (two`
;;> hover `styled` lacks `unknown`

(define started (make-hook 1))
(add-hook! started (lambda (f) (f)))
;;> lambdas `f`@2 = `(define (two`
(run-hook started two)

(define cache (make-weak-key-hash-table))
(hashq-set! cache 'key (cdr (hashq-create-handle! (make-hash-table) 'key one)))
(define cached (hashq-ref cache 'key))
;;> lambdas `cached` = `(define (one`
(define kept (assq-ref (assq-remove! (list (cons 'a one) (cons 'b two)) 'a) 'b))
;;> hover `kept` has `(two)` lacks `unknown` `(one)`
(define unboxed (unbox (box two)))
;;> lambdas `unboxed` = `(define (two`
(vector-for-each (lambda (index f) (f index)) (vector 1+))
;;> hover `f index` has `1+` lacks `unknown`

(define-immutable-record-type <job> (job task) job? (task job-task with-task) (undo job-undo with-undo))
(define first (job one))
(define undo (job-undo (with-undo first two)))
;;> lambdas `undo` = `(define (two`
(define none (job-undo first))
;;> hover `none` has `#f` lacks `(two)`

(let ((text f (values (getlogin) one))) (display text) (f))
;;> hover `f`@2 has `(one)` lacks `unknown`
(display (list styled cached kept unboxed undo none))
