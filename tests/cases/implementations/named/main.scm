(define mode (cond-expand (guile 'native) (else 'portable)))
(list mode (getcwd))
;;> hover `mode` has `native` lacks `portable` `unknown`
