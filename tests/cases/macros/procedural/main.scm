(import (rnrs) (handlers))
(define (beep times) times)
(define-handler click beep)
;;> definition `beep` = `beep`
(on-click 1)
;;> lambdas `on-click` = `(define (beep`
;;> hover `on-click` lacks `unknown`
(when (read) (on-click))
;;> reports `(on-click` wrong-arity
(display (on-clock 1))
;;> reports `on-clock` unbound-variable
(define (started) (display (build-time)))
;;> hover `build-time` has `not expanded` `asks the world`
(define (wrong) (define-handler click))
;;> reports `(define-handler` syntax-error
