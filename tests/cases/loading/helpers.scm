;; This is analysed as part of the file that loads it.
(define (call-twice action) (action) (action) (greeting))
;;> lambdas `action`@2 = `(define (greeting`
