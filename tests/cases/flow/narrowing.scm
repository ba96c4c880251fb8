;; A use shows what reaches that use, and the binding shows everything.
(define (measure thing)
;;> hover `thing` has `#f` `'tall`
  (if thing
      (symbol->string thing)
;;> hover `thing` has `'tall` lacks `#f`
      "nothing"))
(display (measure #f))
(display (measure 'tall))
