(load "steps.scm")
(use-step! (lambda (x y) x))
(advance (read))
;;> reports `(advance` wrong-arity
