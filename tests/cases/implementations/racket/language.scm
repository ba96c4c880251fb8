(module language (lib "eopl.ss" "eopl")
  (provide (all-defined-out))
  (define-datatype value value?
    (number-value (n number?))
    (primitive (run procedure?))))
