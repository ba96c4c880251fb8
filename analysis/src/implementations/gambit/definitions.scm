;;; Gambit.

;; A file is given by its path, or by a list of settings.
(define (open-input-file settings) (open-input-file (%host settings)))
(define (open-output-file settings) (open-output-file (%host settings)))
(define (call-with-input-file settings f) (call-with-input-file (%host settings) f))
(define (call-with-output-file settings f) (call-with-output-file (%host settings) f))
(define (with-input-from-file settings thunk) (with-input-from-file (%host settings) thunk))
(define (with-output-to-file settings thunk) (with-output-to-file (%host settings) thunk))

(define (with-exception-catcher handler thunk) (%catch thunk handler))
