;; `descend` is still waiting to return one lambda when it is called to return another. A finite stack
;; files both calls under `descend`, so each return also goes to the other call.
(define (descend next)
  (let ((result (next)))
    result))

(define (innermost)
  (lambda () 'inner))

(define (outermost)
  (let ((inner (descend innermost)))
    (display (inner))
    (lambda () 'outer)))

(define outer (descend outermost))
(display (outer))
