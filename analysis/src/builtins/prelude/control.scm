;;; Continuations, exceptions, parameters and promises.

;; The solver has its own rule for each builtin of this first part, so only they may touch these two globals.

;; The installed exception handlers, innermost first.
(define %handlers '())

;; The dynamic-wind calls that control is inside, innermost first: each is #(before after handlers marks depth).
(define %winders '())

(define (%winders-depth winders)
  (if (pair? winders) (vector-ref (car winders) 4) 0))

;; Runs a before or after thunk with the handlers and permissions of its dynamic-wind call.
(define (%run-winder winder thunk)
  (set! %handlers (vector-ref winder 2))
  (%with-marks (vector-ref winder 3) thunk))

(define (%rewind target)
  (let ((here %winders))
    (cond ((eq? here target))
          ((and (pair? here) (>= (%winders-depth here) (%winders-depth target)))
           (set! %winders (cdr here))
           (%run-winder (car here) (vector-ref (car here) 1))
           (%rewind target))
          ((pair? target)
           (%rewind (cdr target))
           (%run-winder (car target) (vector-ref (car target) 0))
           (set! %winders target)))))

(define (%resume k winders handlers results)
  (%rewind winders)
  (set! %handlers handlers)
  (k (apply values results)))

;; Each name has its own copy, so that the continuation belongs to the call that the program made.
(define (call/cc receiver)
  (let ((winders %winders) (handlers %handlers))
    (%call/cc (lambda (k) (receiver (lambda results (%resume k winders handlers results)))))))

(define (call-with-current-continuation receiver)
  (let ((winders %winders) (handlers %handlers))
    (%call/cc (lambda (k) (receiver (lambda results (%resume k winders handlers results)))))))

(define (callcc receiver)
  (let ((winders %winders) (handlers %handlers))
    (%call/cc (lambda (k) (receiver (lambda results (%resume k winders handlers results)))))))

(define (call-with-escape-continuation receiver)
  (let ((winders %winders) (handlers %handlers))
    (%call/cc (lambda (k) (receiver (lambda results (%resume k winders handlers results)))))))

(define (dynamic-wind before thunk after)
  (before)
  (let ((outer %winders))
    (set! %winders (cons (vector before after %handlers (%marks) (+ (%winders-depth outer) 1)) outer))
    (let ((result (thunk)))
      (set! %winders outer)
      (after)
      result)))

(define (with-exception-handler handler thunk . options)
  ;; The machine calls raise when a builtin fails, so a program with a handler needs it.
  raise
  (let ((outer %handlers))
    (set! %handlers (cons handler outer))
    (let ((result (thunk)))
      (set! %handlers outer)
      result)))

(define (raise value)
  (let loop ((value value))
    (let ((handlers %handlers))
      (cond ((pair? handlers)
             (set! %handlers (cdr handlers))
             ((car handlers) value)
             (loop (%condition "an exception handler returned from a raise that cannot continue" '())))
            (else (%uncaught value))))))

(define (throw value . ignored)
  (raise value))

(define (raise-continuable value)
  (let ((handlers %handlers))
    (cond ((pair? handlers)
           (set! %handlers (cdr handlers))
           (let ((result ((car handlers) value)))
             (set! %handlers handlers)
             result))
          (else (%uncaught value)))))

(define (exit . status)
  (%rewind '())
  (emergency-exit (if (pair? status) (car status) #t)))

;; What a run does at any procedure of another implementation that has no definition here.
(define (%host . arguments)
  (error "this procedure belongs to another implementation, and cannot be run"))

;; The rest is ordinary Scheme.

(define error
  (case-lambda
    ((message . irritants) (raise (%condition message irritants)))
    (() (raise (%condition "error" '())))))

;; Both ways out of the body yield a thunk, which is called once the handler is no longer installed.
(define (%guard body clauses)
  ((call/cc
    (lambda (leave)
      (with-exception-handler
       (lambda (condition)
         (call/cc
          (lambda (return)
            (leave (lambda () (clauses condition (lambda () (return #f)))))))
         (raise-continuable condition))
       (lambda ()
         (let ((result (body)))
           (lambda () result))))))))

(define (%catch body handler)
  ((call/cc
    (lambda (leave)
      (with-exception-handler
       (lambda (thrown) (leave (lambda () (handler thrown))))
       (lambda ()
         (let ((result (body)))
           (lambda () result))))))))

;; A parameter object tells its operations apart by the number of arguments, which the analysis sees exactly:
;; none reads, one converts and sets, two convert, and three set.
(define make-parameter
  (case-lambda
    ((value)
     (define parameter
       (case-lambda
         (() value)
         ((new) (set! value new))
         ((new convert) new)
         ((new without converting) (set! value new))))
     parameter)
    ((initial converter)
     (define value (converter initial))
     (define parameter
       (case-lambda
         (() value)
         ((new) (set! value (converter new)))
         ((new convert) (converter new))
         ((new without converting) (set! value new))))
     parameter)))

;; An implementation's own parameters, and any procedure that Chez Scheme lets stand for one, take one argument at most.
(define (%parameter-convert parameter value hosted?)
  (if hosted? value (parameter value #f)))

(define (%with-parameter parameter value thunk hosted?)
  (let ((swap! (lambda ()
                 (let ((other (parameter)))
                   (if hosted? (parameter value) (parameter value #f #f))
                   (set! value other)))))
    (dynamic-wind swap! thunk swap!)))

;; A promise's state is a procedure that gives its value, a list of a thunk that gives the promise to go on
;; with, or a promise that has taken over its work.
(define (%delay state)
  (%promise
   (lambda ()
     (let ((before state))
       (if (pair? before)
           (car before)
           (let* ((value (before)) (after state))
             ;; The thunk may have forced this very promise; the first value stands.
             (cond ((pair? after) (car after))
                   (else (set! state (list value)) value))))))))

(define (%delay-force thunk)
  (%promise (list thunk)))

(define (make-promise value)
  (if (promise? value) value (%promise (lambda () value))))

(define (force promise)
  (if (promise? promise)
      (let loop ((promise promise))
        (let ((state (%promise-state promise)))
          (cond ((procedure? state) (state))
                ((promise? state) (loop state))
                (else
                 (let* ((next (make-promise ((car state))))
                        (next-state (%promise-state next)))
                   (when (eq? state (%promise-state promise))
                     (%set-promise-state! promise next-state)
                     (when (and (pair? next-state) (not (eq? next promise)))
                       (%set-promise-state! next promise)))
                   (loop promise))))))
      promise))
