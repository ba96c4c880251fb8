;;; Makes calls in a real Scheme, and writes a line about each. Before it come `try`, `find-procedure`, `flush` and
;;; `samples`, a vector of thunks.

;; A value is written as words, each container before its parts. One that is too large ends in `more`.
(define (describe value)
  (let loop ((pending (list value)) (room 80) (words '()))
    (define (next word parts) (loop (append parts (cdr pending)) (- room 1) (cons word words)))
    (define (tagged tag number) (string-append tag (number->string number)))
    (define (spelled tag text)
      (apply string-append tag (map (lambda (char) (tagged "." (char->integer char))) (string->list text))))
    (cond ((null? pending) (reverse words))
          ((= room 0) (reverse (cons "more" words)))
          (else
           (let ((value (car pending)))
             (cond ((eq? value #f) (next "false" '()))
                   ((eq? value #t) (next "true" '()))
                   ((null? value) (next "null" '()))
                   ((pair? value) (next "pair" (list (car value) (cdr value))))
                   ((and (vector? value) (> (vector-length value) 0) (eq? (vector-ref value 0) several))
                    (next (tagged "values:" (- (vector-length value) 1)) (cdr (vector->list value))))
                   ((vector? value) (next (tagged "vector:" (vector-length value)) (vector->list value)))
                   ((number? value)
                    (next (cond ((not (real? value)) (if (exact? value) "complex:exact" "complex"))
                                ((inexact? value) (tagged "real:" value))
                                ((integer? value) (tagged "integer:" value))
                                (else (tagged "fraction:" value)))
                          '()))
                   ((char? value) (next (tagged "char:" (char->integer value)) '()))
                   ((string? value) (next (spelled "string:" value) '()))
                   ((symbol? value) (next (spelled "symbol:" (symbol->string value)) '()))
                   ((procedure? value) (next "procedure" '()))
                   ((eof-object? value) (next "eof" '()))
                   ((or (input-port? value) (output-port? value)) (next "port" '()))
                   (else (next "other" '()))))))))

(define several (list 'several))

;; For each call of an argument, its place and how many arguments it got.
(define callbacks '())

(define (argument sample place)
  (let ((value (if sample ((vector-ref samples sample)) (delay 0))))
    (if (procedure? value)
        (lambda passed
          (let ((callback (string-append (number->string place) ":" (number->string (length passed)))))
            (if (not (member callback callbacks)) (set! callbacks (cons callback callbacks))))
          (apply value passed))
        value)))

(define (arguments chosen place)
  (if (null? chosen) '() (cons (argument (car chosen) place) (arguments (cdr chosen) (+ place 1)))))

;; Nothing for an error. Else the words for the result, and the places of the arguments that have changed.
(define (outcome procedure chosen)
  (let* ((given (arguments chosen 0))
         (before (map describe given))
         (results (try (lambda () (call-with-values (lambda () (apply procedure given)) list)))))
    (and results
         (cons (describe (if (= (length results) 1) (car results) (list->vector (cons several results))))
               (let loop ((given given) (before before) (place 0))
                 (cond ((null? given) '())
                       ((equal? (describe (car given)) (car before)) (loop (cdr given) (cdr before) (+ place 1)))
                       (else (cons place (loop (cdr given) (cdr before) (+ place 1))))))))))

(define console (current-output-port))

(define (write-fields . fields)
  (display "\n=> " console)
  (for-each (lambda (words)
              (for-each (lambda (word) (display word console) (display " " console)) words)
              (display "|" console))
            fields)
  (newline console)
  (flush console))

;; The places at which a value that means nothing does as well.
(define (overlooked procedure before after)
  (if (null? after)
      '()
      (let ((later (overlooked procedure (cons (car after) before) (cdr after))))
        (if (outcome procedure (append (reverse before) (cons #f (cdr after)))) (cons (length before) later) later))))

;; A call is its module, its name and the numbers of its samples.
(call-with-input-file "calls"
  (lambda (port)
    (write-fields '("ready"))
    (let loop ((call (read port)) (last #f) (procedure #f))
      (if (pair? call)
          (let* ((name (list (car call) (cadr call)))
                 (procedure (if (equal? name last)
                                procedure
                                (try (lambda () (find-procedure (car call) (string->symbol (cadr call)))))))
                 (returned (begin (set! callbacks '()) (and (procedure? procedure) (outcome procedure (caddr call)))))
                 (called callbacks))
            (if returned
                (write-fields (car returned) (cdr returned) called (overlooked procedure '() (caddr call)))
                (write-fields))
            (loop (read port) name procedure))))))

(exit 0)
