(define (describe name-of thing)
  (name-of thing))
;;> lambdas `name-of` = `(define (title`
(define (pick wide) (if wide 'wide 'narrow))
(define (tag) (if (pick #t) 1 2))
;;> reports `2` unreachable-branch
