(load "steps.scm")
(use-step! (lambda (x) x))
(advance (read))
