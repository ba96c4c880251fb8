(define-module (shop)
  #:use-module (stock)
  #:use-module (ice-9 match)
  #:re-export (restock)
  #:export (sell price))
(define* (sell item #:key (then identity) (discount 0))
  (restock item)
  (then item))
;;> hover `then` has `announce` lacks `unknown`
(define (price item)
  (match item
    ((? symbol?) 1)
    ((items ...) (apply + (map price items)))))
