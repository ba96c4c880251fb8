(library (main) (export run) (import (chezscheme))
  (module (next!)
    (define count 0)
    (define (next!) (set! count (+ count step)) count)
    (next!))
  (define step 1)
  (module tools (twice) (define (twice f) (f) (f)))
;;> lambdas `f`@3 = `(define (next!`
  (define (run)
    (import tools)
    (#3%fx+ (twice next!) count))
;;> reports `count` unbound-variable
  (define (other) (twice run)))
;;> reports `twice` unbound-variable
