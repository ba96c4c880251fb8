(use-modules (plus))
(display (* "ab" 2))
(display (- "ab" 2))
;;> reports `"ab"` wrong-type
