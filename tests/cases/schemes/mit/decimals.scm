;; It writes a half as .5
(define (after-point x) (let ((text (number->string x))) (assv (string-ref text 0) '((#\. . fraction)))))
(display (cdr (after-point .5)))
