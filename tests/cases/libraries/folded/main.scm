(import (scheme base))
(include-ci "streets.scm")
(strasse)
;;> lambdas `strasse` = `(DEFINE (Straße)`
#!fold-case
(STRAßE 1)
;;> reports `(STRAßE` wrong-arity
