(define-module (stock)
  #:export (restock))
(define (restock item)
  ((@ (ice-9 pretty-print) pretty-print) item))
(define (audit report)
  (report 'stock))
;;> lambdas `report` = `(define (announce`
