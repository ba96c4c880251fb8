(display (format #f "~a" (read) 2))
;;> reports `(format` discarded-value
