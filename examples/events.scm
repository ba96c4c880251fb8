;;; An event loop whose handlers live in a table.
;;;
;;; Hover `handler` in `emit`: the lambdas it may be. Follow "why?" to see each one go through the table.
;;; Ask for the possible returns of the call to `emit` at the end.

(import (scheme base) (scheme write))

(define handlers '())

;; Arranges for `handler` to be called with the payload of each `event`.
(define (subscribe! event handler)
  (set! handlers (cons (cons event handler) handlers)))

(define (emit event payload)
  (let ((entry (assq event handlers)))
    (if entry
        (let ((handler (cdr entry)))
          (handler payload))
        'ignored)))

(define (greet name)
  (string-append "Hello, " name))

(define (make-counter)
  (let ((count 0))
    (lambda (_payload)
      (set! count (+ count 1))
      count)))

(subscribe! 'login greet)
(subscribe! 'click (make-counter))

(for-each (lambda (event)
            (write (emit event "Ada"))
            (newline))
          '(login click click scroll))
