(use-modules ((somewhere else) #:select (given)))
(display (list given other))
;;> reports `other` unbound-variable
