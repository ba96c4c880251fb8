;; Code that we cannot see may catch what fails under it.
(use-modules (checks of-another))
(define (at-least-one n) (if (< n 1) (error "too few") n))
(at-least-one 1)
(catch #t (lambda () (at-least-one 0)) (lambda _ 'caught))
(define (out-of-range) (vector-ref (vector) 0))
(expect-failure (out-of-range))
(define (no-pair) (car 'symbol))
(call-with-prompt 'tag no-pair list)
(define (also-called-bare) (cdr 'symbol))
;;> reports `'symbol` wrong-type
(call-with-prompt 'tag also-called-bare list)
(define limit (if (defined? 'limit) limit 10))
(also-called-bare)
