(use-modules (ice-9 format))
(define (receipt item price port)
  (format port "~a costs ~a~%" item)
;;> reports `(format` wrong-arity
  (simple-format #t "total: ~s" price item)
;;> reports `(simple-format` wrong-arity
  (format #t "~a: 100~~ ~a~%" item price)
  (format #t "~{~a ~}~,2f" item price))
(receipt (read) (read) (current-output-port))
