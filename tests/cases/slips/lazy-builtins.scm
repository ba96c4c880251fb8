;; Lazy code calls other builtins in place of these, and no value is thrown away.
(import (schemeflow lazy) (scheme write))
(write (take (list 1 2) 1))
(write (list-ref (append (list 1) (drop (list 2 3) 1)) 1))
(write (map car (list (list 1))))
