(use-modules (ice-9 optargs))
(define* (box label #:optional size #:key (width 1) (tall 2 #:height) #:rest more) (list label size width tall more))
(define* (loose #:key width #:allow-other-keys) width)
(define* (plain #:optional one other) (list one other))
(display (box 'a #:height 3 #:width #:auto))
;;> hover `box` has `(box label [size] #:width #:height . more)`
(display (list (loose #:depth 1) (plain #:depth 1)))
(display (box 'a 5 #:widht 3))
;;> reports `#:widht` wrong-arity
