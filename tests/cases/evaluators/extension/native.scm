(define-module (native) #:use-module (timing) #:export (beep))
(load-extension "libbeep" "init_beep")
