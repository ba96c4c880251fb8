;; Evaluate each form to see its value beside it, or expand a use of a macro.

(define-syntax swap!
  (syntax-rules ()
    ((_ a b) (let ((saved a)) (set! a b) (set! b saved)))))

(define-syntax repeat
  (syntax-rules ()
    ((_ count form ...)
     (do ((done 0 (+ done 1))) ((= done count)) form ...))))

(define (fibonacci n)
  (let ((saved 0) (next 1))
    (repeat n (swap! saved next) (set! next (+ next saved)))
    saved))

(fibonacci 10)

(map fibonacci '(1 2 3 4 5 6))
