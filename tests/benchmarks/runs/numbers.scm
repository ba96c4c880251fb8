;; Floats, fractions and large integers.
(define (harmonic n)
  (do ((i 1 (+ i 1)) (sum 0 (+ sum (/ 1 i)))) ((> i n) sum)))

(define (factorial n)
  (if (zero? n) 1 (* n (factorial (- n 1)))))

(display (floor (harmonic 1000)))
(display (string-length (number->string (factorial 3000))))
(display (do ((i 0 (+ i 1)) (sum 0.0 (+ sum (sqrt (* 1.5 (modulo i 97))) (floor (/ i 2.0))))) ((= i 400000) sum)))
