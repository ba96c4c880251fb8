;;; Guile's exceptions and dynamic state.

(define throw error)
(define scm-error error)
(define quit exit)
(define primitive-exit emergency-exit)

(define (raise-exception value . options)
  (let ((continues (%after-keyword #:continuable? options)))
    (if (and continues (car continues)) (raise-continuable value) (raise value))))

(define (with-exception-handler handler thunk . options)
  (let ((unwinds (%after-keyword #:unwind? options)))
    (cond ((not (and unwinds (car unwinds))) (with-exception-handler handler thunk))
          ((%after-keyword #:unwind-for-type options) (guard (raised ((%any-boolean) (handler raised))) (thunk)))
          (else (%catch thunk handler)))))

;; A handler gets a key, and then the parts of what was raised in a way that depends on what raised it.
(define (%tell handler raised)
  (let ((irritants (error-object-irritants raised)))
    (apply handler
           (%any-symbol)
           (%any-list-of (%anything)
                         raised
                         irritants
                         (%any-element (cons #f irritants))
                         (cons (error-object-message raised) irritants)))))

(define (with-throw-handler key thunk handler)
  (with-exception-handler
   (lambda (raised)
     (when (%any-boolean) (%tell handler raised))
     (raise-continuable raised))
   thunk))

(define catch
  (case-lambda
    ((key thunk handler)
     (if (eq? key #t)
         (%catch thunk (lambda (raised) (%tell handler raised)))
         (guard (raised ((%any-boolean) (%tell handler raised))) (thunk))))
    ((key thunk handler before-unwinding)
     (catch key (lambda () (with-throw-handler key thunk before-unwinding)) handler))))

(define (with-fluid* fluid value thunk)
  (let ((swap! (lambda ()
                 (let ((other (fluid-ref fluid)))
                   (fluid-set! fluid value)
                   (set! value other)))))
    (dynamic-wind swap! thunk swap!)))

;; The first rule evaluates the operands, and the next two bind them.
(define-syntax with-fluids
  (syntax-rules ()
    ((_ #:so-far (done ...) ((fluid value) . more) body)
     (let ((own fluid) (new value)) (with-fluids #:so-far (done ... (own new)) more body)))
    ((_ #:so-far ((fluid value) . done) () body) (with-fluid* fluid value (lambda () (with-fluids #:so-far done () body))))
    ((_ #:so-far () () body) body)
    ((_ bindings body ...) (with-fluids #:so-far () bindings (let () body ...)))))

(define (call-with-blocked-asyncs thunk) (thunk))
(define (call-with-unblocked-asyncs thunk) (thunk))

(define (with-input-from-port port thunk) (%with-parameter current-input-port port thunk #f))
(define (with-output-to-port port thunk) (%with-parameter current-output-port port thunk #f))
(define (with-error-to-port port thunk) (%with-parameter current-error-port port thunk #f))
(define (with-input-from-string text thunk) (with-input-from-port (open-input-string text) thunk))

(define (with-error-to-string thunk)
  (call-with-output-string (lambda (port) (with-error-to-port port thunk))))
