(import (scheme base) (scheme read) (scheme write))
(define (len l) (if (null? l) 0 (+ 1 (len (cdr l)))))
(define datum (read))
(display (len datum))
;;> hover `len` has `list` `integer`
;;> hover `datum` has `any datum` lacks `bytevector`
(string-length "a")
;;> hover `string-length` has `Needs` `Returns`
