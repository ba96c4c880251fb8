(define text (string-copy "a1"))
(define (spoil!) (string-set! text 1 #\x) 0)
(display (+ (spoil!) (string->number (string-tail text 1))))
