;;; The R7RS procedures that call procedures or return several values.
;;; One and two lists have clauses of their own, which keep the usual calls precise.

(define map
  (case-lambda
    ((f xs)
     (let loop ((xs xs))
       (if (pair? xs) (cons (f (car xs)) (loop (cdr xs))) '())))
    ((f xs ys)
     (let loop ((xs xs) (ys ys))
       (if (and (pair? xs) (pair? ys))
           (cons (f (car xs) (car ys)) (loop (cdr xs) (cdr ys)))
           '())))
    ((f . lists)
     (let loop ((lists lists))
       (if (%all-pairs? lists) (cons (apply f (%cars lists)) (loop (%cdrs lists))) '())))))

(define for-each
  (case-lambda
    ((f xs)
     (when (pair? xs)
       (let loop ((xs xs))
         (let ((result (f (car xs))) (rest (cdr xs)))
           (if (pair? rest) (loop rest) (%last-result result))))))
    ((f xs ys)
     (when (and (pair? xs) (pair? ys))
       (let loop ((xs xs) (ys ys))
         (let ((result (f (car xs) (car ys))) (xs (cdr xs)) (ys (cdr ys)))
           (if (and (pair? xs) (pair? ys)) (loop xs ys) (%last-result result))))))
    ((f . lists)
     (when (%all-pairs? lists)
       (let loop ((lists lists))
         (let ((result (apply f (%cars lists))) (rests (%cdrs lists)))
           (if (%all-pairs? rests) (loop rests) (%last-result result))))))))

(define (list-set! xs k value)
  (%list-set! xs k value)
  (%unspecified value))

(define member
  (case-lambda
    ((x xs) (%member x xs))
    ((x xs same?)
     (let loop ((xs xs))
       (and (pair? xs) (if (same? x (car xs)) xs (loop (cdr xs))))))))

(define assoc
  (case-lambda
    ((key entries) (%assoc key entries))
    ((key entries same?)
     (let loop ((entries entries))
       (and (pair? entries)
            (if (same? key (caar entries)) (car entries) (loop (cdr entries))))))))

(define vector-map
  (case-lambda
    ((f xs) (list->vector (list-tabulate (vector-length xs) (lambda (index) (f (vector-ref xs index))))))
    ((f xs ys) (list->vector (map f (vector->list xs) (vector->list ys))))
    ((f . vectors) (list->vector (apply map f (map vector->list vectors))))))

(define vector-for-each
  (case-lambda
    ((f xs)
     (let loop ((index 0) (result (void)))
       (if (< index (vector-length xs))
           (loop (+ index 1) (%last-result (f (vector-ref xs index))))
           result)))
    ((f xs ys)
     (let loop ((index 0) (result (void)))
       (if (and (< index (vector-length xs)) (< index (vector-length ys)))
           (loop (+ index 1) (%last-result (f (vector-ref xs index) (vector-ref ys index))))
           result)))
    ((f . vectors)
     (let loop ((index 0) (result (void)))
       (if (every (lambda (xs) (< index (vector-length xs))) vectors)
           (loop (+ index 1) (%last-result (apply f (map (lambda (xs) (vector-ref xs index)) vectors))))
           result)))))

(define string-map
  (case-lambda
    ((f text) (list->string (map f (string->list text))))
    ((f text . more) (list->string (apply map f (%char-lists text more))))))

(define string-for-each
  (case-lambda
    ((f text) (for-each f (string->list text)))
    ((f text . more) (apply for-each f (%char-lists text more)))))

(define (floor/ n d)
  (values (floor-quotient n d) (floor-remainder n d)))

(define (truncate/ n d)
  (values (truncate-quotient n d) (truncate-remainder n d)))

(define (exact-integer-sqrt k)
  (let ((root (%integer-sqrt k)))
    (values root (- k (* root root)))))

(define (call-with-port port f)
  (let ((result (f port)))
    (close-port port)
    result))

(define (call-with-input-file path f . options)
  (call-with-port (open-input-file path) f))

(define (call-with-output-file path f . options)
  (call-with-port (open-output-file path) f))

(define (with-input-from-file path thunk . options)
  (call-with-port (open-input-file path)
                  (lambda (port) (%with-parameter current-input-port port thunk #f))))

(define (with-output-to-file path thunk . options)
  (call-with-port (open-output-file path)
                  (lambda (port) (%with-parameter current-output-port port thunk #f))))
