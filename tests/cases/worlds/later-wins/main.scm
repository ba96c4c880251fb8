(use-modules (own) (srfi srfi-1))
(display (last '(1 2)))
