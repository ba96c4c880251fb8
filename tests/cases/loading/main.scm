(load "helpers.scm")
(define (greeting) "hello")
(display (call-twice greeting))
;;> definition `call-twice` = `call-twice action`
