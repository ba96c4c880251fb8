(define-macro (square x) `(* ,x ,x))
(display (square 3))
;;> hover `(square` has `9` lacks `3`
