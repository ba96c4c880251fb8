;; `choose` takes one of its operands. Expanding both at each step would pass the limit of a macro use.
(import (scheme base) (scheme write) (chibi))

(define-syntax choose (er-macro-transformer (lambda (form _rename _compare) (cadr form))))

(define-syntax count-down
  (syntax-rules ()
    ((_ () result) result)
    ((_ (step . rest) result) (choose (count-down rest result) (count-down rest result) (count-down rest result)))))

(display (count-down (1 2 3 4 5 6 7 8 9 10 11 12) 'done))
