(define (split text :optional (separator #/;\(/))
  (string-split text separator))
(display (list (split "a;(b") (split "a" #[;(]) #f16(1.0)))
