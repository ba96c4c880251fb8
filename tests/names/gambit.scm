(load "predicates.scm")

(define (try thunk) (with-exception-catcher (lambda (_) 'refused) thunk))

(define (symbols)
  (let chains ((buckets (cdr (vector->list (##symbol-table)))) (found '()))
    (cond ((null? buckets) found)
          ((symbol? (car buckets)) (chains (cons (##vector-ref (car buckets) 2) (cdr buckets)) (cons (car buckets) found)))
          (else (chains (cdr buckets) found)))))

;; A header's one form lists names after a namespace.
(define (names-in header)
  (let ((form (assq '##namespace (call-with-input-file (string-append "~~lib/" header) read-all))))
    (cdadr form)))

(define standard (append (names-in "r4rs#.scm") (names-in "r5rs#.scm")))

;; Gambit keeps no arities. The standard procedures and the predicates can be tried safely, on arguments that mean
;; nothing to them.
(define (arity name procedure)
  (define (takes? count)
    (with-exception-catcher (lambda (e) (not (wrong-number-of-arguments-exception? e)))
                            (lambda () (apply procedure (make-list count (void))) #t)))
  (let* ((is-safe (or (memq name standard) (gives-only-booleans? name procedure try)))
         (counts (if is-safe (apply append (map (lambda (n) (if (takes? n) (list n) '())) (iota 10))) '(0 9))))
    (string-append (number->string (apply min counts)) " " (number->string (if (memv 9 counts) -1 (apply max counts))))))

(define (describe name)
  (with-exception-catcher
   (lambda (e) (and (expression-parsing-exception? e) "syntax"))
   (lambda ()
     (let ((value (eval name)))
       (if (procedure? value) (sort-of name value (arity name value) try) "value")))))

(for-each (lambda (name)
            (let ((what (and (not (memq name '(try sort-of gives-only-booleans? symbols names-in standard arity describe)))
                             (not (memv #\# (string->list (symbol->string name))))
                             (describe name))))
              (if what (println "\ngambit\t" (symbol->string name) "\t" what))))
          (symbols))
