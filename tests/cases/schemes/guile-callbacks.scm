;; What a procedure passes goes by the module that gives it, not by its name.
(use-modules ((srfi srfi-43) #:select (vector-map)) (srfi srfi-1))
(display (vector-map (lambda (index item) (* index item)) (vector 3 4)))
(display (pair-fold (lambda (tail) tail) 0 '(1 2)))
;;> reports `(pair-fold` wrong-arity
