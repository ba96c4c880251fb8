(use-modules (ice-9 match))

(define (fare rider)
  (match rider
    (child 1)
    ('adult 2)))
;;> reports `('adult` unreachable-branch

(define (arity form)
  (match form
    (('call f args ...) (length args))
    (('call f x) 1)
;;> reports `(('call` unreachable-branch
    ((or 'nil 'void) 0)
    ('void -1)
;;> reports `('void` unreachable-branch
    ((x x) 'twins)
    ((x y) 'pair)
    ((? number? n) n)
    (7 'never-told)
    (other (=> next) (if other (next) 0))
    (_ #f)))
(display (list (fare (read)) (arity (read))))
(define first (match-lambda (items items) ((x) x)))
;;> reports `((x)` unreachable-branch
