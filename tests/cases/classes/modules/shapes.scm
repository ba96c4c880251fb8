(define-module (shapes) #:use-module (oop goops) #:export (<shape> drawer draw))
(define-class <shape> ())
(define (outline) 1)
(define-method (drawer (shape <shape>)) outline)
(define (draw shape)
  (let ((f (drawer shape)))
    (f)))
;;> lambdas `f` = `(define (outline` `(define (twinkle`
