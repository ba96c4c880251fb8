(use-modules (oop goops) (shapes) (stars))
(draw (make <star>))
(define f (drawer (make <star>)))
;;> lambdas `f` = `(define (outline` `(define (twinkle`
;;> hover `f` lacks `unknown`
(f)
