(define (celsius degrees) (- degrees 273))
(define (fahrenheit degrees) (- (* degrees 9/5) 460))
(define (rankine degrees) (* degrees 9/5))
(define (report convert reading) (display (convert reading)))
;;> lambdas `convert`@2 = `(define (celsius` `(define (fahrenheit`
;;> hover `convert` has `celsius` `fahrenheit` `degrees` lacks `rankine` `unknown`
;;> hover `(convert` has `Calls` `celsius` `fahrenheit` `Returns`
;;> returns `(convert` = `(- degrees 273)` `(- (* degrees`
;;> definition `convert`@2 = `convert reading) (display`
(report celsius 300)
(report fahrenheit 300)
(display (rankine 300))
;;> hover `display` has `display` lacks `unknown`
(define table (list (cons 'c celsius) (cons 'r (lambda (kelvin) kelvin))))
(let ((entry (assq (read) table)))
  (when entry
    (let ((chosen (cdr entry)))
;;> lambdas `chosen` = `(define (celsius` `(lambda (kelvin)`
      (display (chosen 0)))))
