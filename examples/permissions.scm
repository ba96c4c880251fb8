;;; Stack inspection: a host that runs plugins with fewer permissions than its own.
;;;
;;; The finding on each `test` links the frame that denies it and a call path. Hover `test` for what is enabled there.

(import (scheme base) (scheme write) (schemeflow security))

(define (read-setting name)
  (test (read) name 'denied))

(define (erase-disk)
  (test (erase) 'erased 'denied))

(define (write-log line)
  (test (log) line 'denied))

;; Anyone may log: the host vouches for this call.
(define (audit line)
  (grant (log) (write-log line)))

(define (run-plugin plugin)
  (frame (draw) (plugin)))

(define (curious-plugin)
  (list (audit 'started) (read-setting 'theme) (erase-disk)))

(write (read-setting 'theme))
(write (run-plugin curious-plugin))
(newline)
