;; What a procedure loads becomes part of its caller, and gets at that caller's imports.
(use-modules (runner) (steps))
(twice (lambda () 'ring))
(run-file (cadr (command-line)))
