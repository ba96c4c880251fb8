(use-modules (ice-9 rdelim))
(load-from-path "parts/greeting")
(greet (lambda () "you"))
;;> lambdas `greet` = `(define (greet`
;;> hover `greet` lacks `unknown`
