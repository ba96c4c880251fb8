;; What is thrown reaches the handler, and what is only mentioned in an error stays known.
(use-modules (ice-9 exceptions) (srfi srfi-64))
(define (retry) 1)
(define (give-up) 2)
(define (call f) (f))
;;> lambdas `f`@2 = `(define (retry`
;;> hover `f`@2 lacks `unknown`
(call retry)

(define caught (catch 'stop (lambda () (throw 'stop give-up)) (lambda (key next) next)))
;;> lambdas `caught` = `(define (give-up`
(define unwound (with-exception-handler (lambda (raised) give-up) (lambda () (if (read) (error "no") retry)) #:unwind? #t))
;;> lambdas `unwound` = `(define (retry` `(define (give-up`
;;> hover `unwound` lacks `unknown`
(display (list caught unwound))

(test-begin "calls")
(test-error (error "not this one" call))
(test-error (raise-exception (make-exception (make-error) (make-exception-with-irritants (list call)))))
(test-equal call call)
(test-end)

(define (relay f) (f))
;;> hover `f`@2 has `unknown`
(relay retry)
(guard (raised (#t ((car (exception-irritants raised)) give-up)))
  (raise-exception (make-exception (make-error) (make-exception-with-irritants (list relay)))))
