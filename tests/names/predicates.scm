;; Whether a procedure of one argument gives only booleans. `try` calls a thunk, and gives `refused` for an error.
;; One that refuses some samples must be seen to give both answers, or its true answer could be anything.
(define (gives-only-booleans? name procedure try)
  (let* ((text (symbol->string name))
         (is-called #f)
         (samples (list 0 1 2 -1 0. 1. 1.5 -2. +inf.0 +nan.0 (/ 1 3) #t #f '() '(a) '(1 . 2) '((a . 1)) 'a 'car "" "a" "."
                        #\a #\A #\1 #\space (vector) (vector 1) (current-output-port)
                        (lambda _ (set! is-called #t) #t))))
    (and (> (string-length text) 0)
         (char=? (string-ref text (- (string-length text) 1)) #\?)
         (let loop ((samples samples) (answers '()))
           (if (pair? samples)
               (let ((answer (try (lambda () (procedure (car samples))))))
                 (and (memq answer '(#t #f refused)) (loop (cdr samples) (cons answer answers))))
               (and (not is-called)
                    (or (not (memq 'refused answers)) (and (memq #t answers) (memq #f answers)))))))))

;; `arity` is the least and the most arguments, as text.
(define (sort-of name procedure arity try)
  (if (and (equal? arity "1 1") (gives-only-booleans? name procedure try)) "1?" arity))
