;; A macro that we cannot see may assign or call whatever it is given, even through a macro that we can.
(import (scheme base) (scheme write) (unseen macros))
(define direct #f)
(define hidden #f)
(define untouched #f)
(define-syntax arm! (syntax-rules () ((_) (set! hidden #t))))
(define (callback flag) (if flag 'on 'off))
(callback #f)
(flip! direct)
(later (arm!) callback)
(display (list (if direct 1 2) (if hidden 3 4) (if untouched 5 6)))
;;> reports `5` unreachable-branch
;;> hover `direct` has `unknown`
