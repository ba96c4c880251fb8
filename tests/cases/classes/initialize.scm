;; A method of `initialize` sees the arguments of `make`, and may pass others on.
(use-modules (oop goops))
(define (given) 1)
(define (added) 2)
(define-class <job> () (task #:getter task) (undo #:init-keyword #:undo #:getter undo))
(define-method (initialize (job <job>) arguments)
  (next-method job (list #:undo added))
  (slot-set! job 'task (get-keyword #:task arguments #f)))

(define job (make <job> #:task given))
((task job))
;;> hover `(task` has `(given)` lacks `unknown`
((undo job))
;;> hover `(undo` has `(added)` lacks `unknown`
