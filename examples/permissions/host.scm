;;; Stack inspection: a host that runs plug-ins with fewer permissions than its own.
;;;
;;; The run stops, and the warning below says why. Its quick fixes offer each place for the missing `grant`: take the one
;;; in `log!`. The other plug-in is still denied after that, as it should be.

(import (scheme base) (scheme write) (schemeflow security)
        (storage) (plug-ins clock) (plug-ins snoop))

(define (run-plug-in plug-in)
  (write (frame (screen) (plug-in)))
  (newline))

(log! "starting")
(run-plug-in snoop)
(run-plug-in clock)
