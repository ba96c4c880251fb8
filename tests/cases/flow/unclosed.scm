(define (being-typed items)
;;> reports `(define` syntax-error
  (for-each (lambda (item)

(define (ring) 'ring)
(define (twice act) (act) (act))
;;> lambdas `act`@3 = `(define (ring`
(twice ring)
