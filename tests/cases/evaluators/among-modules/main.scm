;; What `eval` gets is the project's own text, which names only one of the procedures.
(use-modules (steps))
(twice (lambda () 'ring))
;;> hover `twice` lacks `unknown`
(once (lambda () 'knock))
;;> hover `once` has `unknown`
(run-quoted '(once (lambda () 1)))
