;;; SRFI 64. A test may be skipped, and the program goes on however it ends. A runner only prints what a test gives.

(define (%test thunk)
  (when (%any-boolean)
    (%catch thunk not))
  (%anything))

(define-syntax test-assert
  (syntax-rules ()
    ((_ part ...) (%test (lambda () part ... #t)))))

(define-syntax test-equal
  (syntax-rules ()
    ((_ part ...) (%test (lambda () part ... #t)))))

(define-syntax test-eqv
  (syntax-rules ()
    ((_ part ...) (%test (lambda () part ... #t)))))

(define-syntax test-eq
  (syntax-rules ()
    ((_ part ...) (%test (lambda () part ... #t)))))

(define-syntax test-approximate
  (syntax-rules ()
    ((_ part ...) (%test (lambda () part ... #t)))))

(define-syntax test-error
  (syntax-rules ()
    ((_ part ...) (%test (lambda () part ... #t)))))

(define-syntax test-group
  (syntax-rules ()
    ((_ part ...) (%test (lambda () part ... #t)))))

(define-syntax test-begin
  (syntax-rules ()
    ((_ part ...) (%host part ...))))

(define-syntax test-end
  (syntax-rules ()
    ((_ part ...) (%host part ...))))

(define-syntax test-skip
  (syntax-rules ()
    ((_ part ...) (%host part ...))))

(define-syntax test-expect-fail
  (syntax-rules ()
    ((_ part ...) (%host part ...))))

(define-syntax test-group-with-cleanup
  (syntax-rules ()
    ((_ part ... cleanup) (begin (test-group part ...) (test-group cleanup)))))

(define-syntax test-with-runner
  (syntax-rules ()
    ((_ runner part ...) (test-group (%host runner) part ...))))

;;; SRFI 43, whose procedures also get the index.

(define (%for-indices vector f)
  (do ((index 0 (+ index 1))) ((= index (vector-length vector)))
    (f index)))

(define vector-for-each
  (case-lambda
    ((f xs) (%for-indices xs (lambda (index) (f index (vector-ref xs index)))))
    (arguments (%host arguments))))

(define vector-map
  (case-lambda
    ((f xs) (list->vector (list-tabulate (vector-length xs) (lambda (index) (f index (vector-ref xs index))))))
    (arguments (%host arguments))))

(define vector-fold
  (case-lambda
    ((f initial xs)
     (do ((index 0 (+ index 1)) (result initial (f index result (vector-ref xs index))))
         ((= index (vector-length xs)) result)))
    (arguments (%host arguments))))

(define vector-fold-right
  (case-lambda
    ((f initial xs)
     (do ((index (- (vector-length xs) 1) (- index 1)) (result initial (f index result (vector-ref xs index))))
         ((< index 0) result)))
    (arguments (%host arguments))))

(define (%try-items test xs)
  (let loop ((result (%any-boolean)))
    (if (%any-boolean) (loop (test (vector-ref xs (%any-integer)))) result)))

(define (%found-among test xs more)
  (if (null? more) (%try-items test xs) (%host test xs more)))

(define (vector-any test xs . more) (%found-among test xs more))
(define (vector-every test xs . more) (%found-among test xs more))

(define (vector-index test xs . more)
  (%found-among test xs more)
  (%one-of (%any-integer) #f))

(define vector-append vector-append)
(define vector-copy! vector-copy!)

;;; SRFI 35

(define-syntax condition
  (syntax-rules ()
    ((_ (type (field value) ...) ...) (%holding (list type ... value ... ...)))))

;;; SRFI 111

(define (box value) (%instance '<box> '() #f value))
(define (unbox box) (%instance-body box))
(define (set-box! box value) (%set-instance-body! box value))
(define (box? value) (%any-boolean))

;;; Guile's additions to SRFI 9.

(define-syntax define-immutable-record-type
  (syntax-rules ()
    ((_ type constructor test (field getter) ...) (define-record-type type constructor test (field getter) ...))
    ((_ type (make argument ...) test (field getter . setter) ...)
     (begin
       (define-record-type type (make-whole field ...) test (field getter) ...)
       (define (make argument ...) (%with-fields make-whole (field ...) (argument ...)))
       (%define-copier make-whole ((field getter) ...) field . setter)
       ...))))

;; A field that the constructor does not take is false.
(define-syntax %with-fields
  (syntax-rules ()
    ((_ make-whole (field ...) (argument ...))
     (let-syntax ((value (syntax-rules (argument ...) ((_ argument) argument) ... ((_ other) #f))))
       (make-whole (value field) ...)))))

(define-syntax %define-copier
  (syntax-rules ()
    ((_ make-whole fields changed) (begin))
    ((_ make-whole ((field getter) ...) changed setter)
     (define (setter record new)
       (let-syntax ((value (syntax-rules (changed) ((_ changed old) new) ((_ other old) old))))
         (make-whole (value field (getter record)) ...))))))

(define-syntax set-field
  (syntax-rules ()
    ((_ record path value) (%host record value))))

(define-syntax set-fields
  (syntax-rules ()
    ((_ record (path value) ...) (%host record value ...))))
