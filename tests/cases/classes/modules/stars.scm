(define-module (stars) #:use-module (oop goops) #:use-module (shapes) #:export (<star>))
(define-class <star> (<shape>))
(define (twinkle) 2)
(define-method (drawer (star <star>)) twinkle)
;;> definition `drawer` = `drawer (shape`
