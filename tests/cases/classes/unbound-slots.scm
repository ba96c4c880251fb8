;; With a method of `slot-unbound`, a slot that was never set still gives a value.
(use-modules (oop goops))
(define-class <box> () item)
(define-method (slot-unbound (box <box>) . more) car)
(define item (slot-ref (make <box>) 'item))
;;> hover `item` has `unknown`
(display item)
