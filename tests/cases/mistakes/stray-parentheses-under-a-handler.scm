(define (install path)
  (if (string? path) ((display "unset"))))
;;> reports `((display` not-a-procedure
(guard (problem ((symbol? problem) #f))
  (install (read)))
