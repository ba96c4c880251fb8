(import (scheme base) (scheme read) (scheme write))
(define banner "----")
(define (mark! i) (string-set! banner i #\*))
;;> reports `(string-set!` literal-changed
(define queue '(head))
(define (add! x) (set-cdr! queue (list x)))
;;> reports `(set-cdr!` literal-changed
(define (wipe! i) (bytevector-u8-set! #u8(1 2) i 0))
;;> reports `(bytevector-u8-set!` literal-changed
(define (bump! counts i) (vector-set! counts i 1))
(bump! (make-vector 3 0) (read))
(bump! #(0 0 0) (read))
;;> reports `(bump!` literal-changed
(string-set! (string-copy banner) (read) #\+)
(vector-fill! (if (read) #(1) (vector 1)) 0)
(mark! (read))
(add! (read))
(wipe! (read))
