(use-modules (ice-9 format))
(define (write-netlist name) (format #t "~a~%" (device name)))
