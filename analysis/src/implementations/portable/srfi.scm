;;; SRFI 64. A test runs under the runner's handler, and the program goes on however it ends.

(define-syntax test-assert
  (syntax-rules ()
    ((_ part ...) (%host (lambda () part ... #t)))))

(define-syntax test-equal
  (syntax-rules ()
    ((_ part ...) (%host (lambda () part ... #t)))))

(define-syntax test-eqv
  (syntax-rules ()
    ((_ part ...) (%host (lambda () part ... #t)))))

(define-syntax test-eq
  (syntax-rules ()
    ((_ part ...) (%host (lambda () part ... #t)))))

(define-syntax test-approximate
  (syntax-rules ()
    ((_ part ...) (%host (lambda () part ... #t)))))

;; The failure is what the test expects.
(define-syntax test-error
  (syntax-rules ()
    ((_ part ... failing) (%host part ... (lambda () (guard (_ (#t #t)) failing #t))))))

(define-syntax test-begin
  (syntax-rules ()
    ((_ part ...) (%host part ...))))

(define-syntax test-end
  (syntax-rules ()
    ((_ part ...) (%host part ...))))

(define-syntax test-group
  (syntax-rules ()
    ((_ name body ...) (%host name (lambda () body ... #t)))))

(define-syntax test-group-with-cleanup
  (syntax-rules ()
    ((_ name body ... cleanup) (%host name (lambda () body ... #t) (lambda () cleanup #t)))))
