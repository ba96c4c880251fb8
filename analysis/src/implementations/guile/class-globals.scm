; The state of GOOPS. Only code that unknown code runs assigns the first two, so each stands for all its values at once.

; A method of `initialize`.
(define %initialiser #f)

; Whether the program adds a method to a generic function that governs every instance, such as `slot-unbound`.
(define %is-governed #f)

; For the methods that Guile calls itself, such as those of `write`.
(define %latest-instance #f)
