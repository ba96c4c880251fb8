;; What a procedure loads may be any script of the project, and that gets at its caller's imports.
(use-modules (runner) (steps))
(twice (lambda () 'ring))
(thrice (lambda () 'ring))
(run-file (cadr (command-line)))
