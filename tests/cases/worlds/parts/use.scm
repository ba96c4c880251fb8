(define (title book) (car book))
(display (describe title '("Emma")))
;;> definition `describe` = `describe name-of`
;;> returns `(describe` = `(car book)` `(name-of thing)`
