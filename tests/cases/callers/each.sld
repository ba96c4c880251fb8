(define-library (each)
  (export visit-all visit-one unused-pick)
  (import (scheme base))
  (begin
    (define (visit-all items visit quiet)
      ;; Every caller here passes #t, but another importer need not: no warning.
      (if quiet
          (visit (car items))
;;> lambdas `visit` = `(define (shout` `(define (count` `(define (audit`
;;> hover `visit` has `shout` `count` `audit` `Other importers may pass anything` lacks `unknown`
;;> returns `(visit` = `'loud` `1` `'audited`
          (error "not yet" visit)))
;;> hover `visit` has `unknown`
    (define (visit-one item visit)
      (visit-all (list item) visit #t))
    (define (unused-pick flag)
      (let ((side (if flag car cdr)))
        side))))
;;> hover `side` has `car` `cdr` lacks `importers`
