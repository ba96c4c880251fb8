(define-module (shop))
(for-each (lambda (name) (module-use! (module-public-interface (current-module)) (resolve-interface name)))
          '((shop cart)))
