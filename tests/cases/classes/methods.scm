;; A method gets only the arguments of its classes, and `next-method` gives what another returns.
(use-modules (oop goops))
(define-class <shape> ())
(define-class <circle> (<shape>))
(define-class <label> ())
(define (plain) 1)
(define (round-off) 2)

(define-generic painter)
(define-method (painter (shape <shape>)) plain)
(define-method (painter (circle <circle>)) (display circle) (if (read) round-off (next-method)))
;;> hover `circle`@2 has `instance of <circle>` lacks `<shape>` `string` `unknown`
(define-method (painter (text <string>)) (display (string-length text)) plain)
;;> hover `text`@2 has `hello` lacks `instance` `unknown`

;; An alias has the methods that come later too.
(define paint painter)
(define (late) 3)
(define-method (painter (label <label>)) late)
(define chosen (paint (make <label>)))
;;> lambdas `chosen` = `(define (late`
;;> hover `chosen` lacks `unknown`
(for-each painter (list (make <shape>) (make <circle>) "hello"))
(chosen)

;; The builtin becomes the default of a new generic function.
(define-generic append)
(define-method (append (one <label>) (other <label>)) late)
(define joined (append (make <label>) (make <label>)))
;;> hover `joined` has `(late)`
(display joined)
