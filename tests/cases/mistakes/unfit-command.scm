(define commands
  (list (cons 'move (lambda (x y) (list x y)))
        (cons 'turn (lambda (angle) angle))))
;;> reports `(lambda` wrong-arity
((cdr (assq (read) commands)) 3 4)

;; Nothing asks for `negate` yet, and input cannot.
(define operations (list (cons 'add (lambda (x y) (+ x y))) (cons 'negate (lambda (x) (- x)))))
((cdr (assq (string->symbol "add") operations)) 3 4)
