(define debug #f)
(if debug (display "one")) ; schemeflow: allow unreachable-branch
(if debug (display "two"))
;;> reports `(display` unreachable-branch
;; schemeflow: allow unbound-variable, unreachable-branch

(begin
  (if debug (display "three"))
  (plugged-in))
;; schemeflow: allow wrong-type
(if debug (display "four"))
;;> reports `(display` unreachable-branch
(if debug (display "; schemeflow: allow unreachable-branch"))
;;> reports `(display` unreachable-branch
