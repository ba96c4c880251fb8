;; What is read may call or redefine anything in the module that evaluates it.
(use-modules (steps))
(twice (lambda () 'ring))
;;> hover `twice` has `unknown`
(run-next (current-input-port))
