(Define-Record-Type Stack (New-Stack Items) Stack? (Items Items Set-Items!))
(define (make-stack) (new-stack '()))
(define (push! stack item) (run-hook) (set-items! stack (cons item (items stack))))
;;> definition `run-hook` = `run-hook) (if`
(define (top-item stack) (car (items stack)))
