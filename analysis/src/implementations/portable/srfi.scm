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

(define vector-append vector-append)
(define vector-copy! vector-copy!)
