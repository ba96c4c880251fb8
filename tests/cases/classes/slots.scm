;; Each instance has slots of its own, however they are filled, read and set.
(use-modules (oop goops))
(define (ring) 1)
(define (knock) 2)
(define (shout) 3)
(define (wave) 4)
(define (leave) 5)

(define-class <door> ()
  (greet #:init-keyword #:greet #:init-value wave #:getter greeting)
  (part #:init-form leave #:accessor parting)
  (spare #:setter set-spare!))
(define-class <gate> (<door>)
  (latch #:init-thunk (lambda () shout)))

(define front (make <door> #:greet ring))
(define back (make <gate>))
(define hello (greeting front))
;;> lambdas `hello` = `(define (ring`
;;> hover `hello` lacks `unknown` `unspecified`
;;> hover `front` has `instance of <door>`
;;> definition `greeting` = `greeting)`
(define usual (slot-ref back 'greet))
;;> lambdas `usual` = `(define (wave`
(define latch (slot-ref back 'latch))
;;> lambdas `latch` = `(define (shout`

(set! (parting back) knock)
(define bye (parting back))
;;> lambdas `bye` = `(define (leave` `(define (knock`
;;> hover `bye` lacks `unknown`
(set-spare! front shout)
(define spare (slot-ref front 'spare))
;;> lambdas `spare` = `(define (shout`
(for-each (lambda (f) (display (f))) (list hello usual latch bye spare))
