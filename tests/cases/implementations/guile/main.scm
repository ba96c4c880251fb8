(use-modules ((shop) #:prefix shop:) ((stock) #:select ((restock . refill))))
(define (announce item) (display item))
(shop:sell 'tea #:then announce)
;;> lambdas `shop:sell` = `(define* (sell`
(shop:restock 'tea)
;;> definition `shop:restock` = `restock item)`
(define (later) (refill))
;;> reports `(refill)` wrong-arity
((@@ (stock) audit) announce)
;;> lambdas `audit` = `(define (audit`
