;;; A generator made of continuations.
;;;
;;; Hover `resume`: it is a lambda at first and a continuation later. The possible returns of `(next)` are the
;;; continuation calls that land there.

(import (scheme base) (scheme write))

(define (make-generator items)
  (define return #f)
  (define (start _ignored)
    (for-each (lambda (item)
                (call/cc (lambda (here)
                           (set! resume here)
                           (return item))))
              items)
    (return 'done))
  (define resume start)
  (lambda ()
    (call/cc (lambda (caller)
               (set! return caller)
               (resume #f)))))

(define next (make-generator '(1 2 3)))

(let loop ()
  (let ((item (next)))
    (unless (eq? item 'done)
      (write item)
      (loop))))
(newline)
