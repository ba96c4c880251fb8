;; A lookup whose names are written out reaches no other variable, and assigns none.
(use-modules (tools))
(define (call f) (f))
;;> lambdas `f`@2 = `(define (hammer`
;;> hover `f`@2 lacks `unknown`

(define chosen hammer)
(call chosen)
;;> hover `chosen` lacks `unknown`
(display (module-ref (resolve-interface '(guile)) 'car))
(define (relay f) (f))
;;> hover `f`@2 has `unknown`
(keep! relay)
(relay hammer)
(((module-ref (resolve-module '(tools)) 'kept)) (lambda () 2))
