(define (one) 1)
(define (two) 2)

(define found (while (read) (when (read) (continue)) (break one)))
;;> hover `found` has `(one)` `#f` lacks `unknown`

(define pick (case-lambda "Gives its last argument." ((f) f) ((f g) g)))
(define choose (case-lambda* ((#:optional (f two)) f)))
(define picked (pick one (choose)))
;;> lambdas `picked` = `(define (two`
;;> hover `picked` lacks `unknown`

(define-syntax-parameter it (syntax-rules () ((_) one)))
(define-syntax-rule (current) (it))
(define inside (syntax-parameterize ((it (syntax-rules () ((_) two)))) (current)))
;;> lambdas `inside` = `(define (two`
(define outside (current))
;;> lambdas `outside` = `(define (one`

(define-syntax last-of
  (lambda (use) (with-ellipsis ::: (syntax-case use () ((_ other ::: last) #'last)))))
(define last (last-of one two))
;;> lambdas `last` = `(define (two`

(define (search text test) (string-index text test) (test #\a))
;;> hover `test`@3 lacks `unknown`
(display (search "a b" (lambda (letter) (char=? letter #\space))))
;;> hover `letter`@2 has `char` lacks `unknown`
(display (list found picked inside outside last))
