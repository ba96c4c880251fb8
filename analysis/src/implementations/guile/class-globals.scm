; The state of GOOPS. Each is assigned or read only in code that unknown code runs, so it has all its values at once.

; A method of `initialize`.
(define %initialiser #f)

; Whether the program adds a method to a generic function that governs every instance, such as `slot-unbound`.
(define %is-governed #f)

; For the methods that Guile calls itself, such as those of `write`.
(define %latest-instance #f)

; Each class and method, for the procedures that list them.
(define %definition #f)
