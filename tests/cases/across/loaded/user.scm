(use-modules (table))
(display squares)
