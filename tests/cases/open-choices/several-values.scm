(use-modules (ice-9 rdelim))
(define (both) (values (list 1) 2))
(car (both))
(car (read-line (current-input-port) 'split))
