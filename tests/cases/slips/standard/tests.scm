(define north 0)
(define (heading turns)
  (case (remainder turns 4)
    ((north) "up")
;;> reports `((north)` unreachable-branch
    (else "other")))

(define (small? n) (< n 10))
(define (size n)
  (cond ((small? n) 'small)
        ((> n 99) 'large)
        ((small? n) 'medium)
;;> reports `((small?` unreachable-branch
        (else (if (> n 50) (if (> n 50) 'big 'middling) 'fair))))
;;> reports `'middling` unreachable-branch

(define (backlog jobs) (if (length jobs) 'busy 'idle))
;;> reports `'idle` unreachable-branch
(define (late jobs) (if (remove even? jobs) 'some 'none))
;;> reports `'none` unreachable-branch

;; What these tests ask may change between them.
(define level (read))
(define (drain!) (set! level (- level 1)) #f)
(define (poll)
  (cond ((read) 1)
        ((read) 2)
        ((zero? level) 3)
        ((drain!) (error "drained"))
        ((zero? level) 4)
        ((= (random 2) 0) 5)
        ((= (random 2) 0) 6)
        (else 7)))
(display (list north (heading (read)) (size (read)) (backlog (list (read))) (late (list (read))) (poll)))

(define (vowel? c) (if (or (char=? c #\a) #\e) 'yes 'no))
;;> reports `'no` unreachable-branch
(define (plural word) (case (string-length word) ((one) "") (else "s")))
;;> reports `((one)` unreachable-branch
(display (list (vowel? (read)) (plural (read))))
