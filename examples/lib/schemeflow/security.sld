;; Stack inspection in portable R7RS, so that code checked by schemeflow runs on other Schemes.
;;
;;   guile --r7rs -L examples/lib program.scm
(define-library (schemeflow security)
  (export frame grant test fail)
  (import (scheme base) (scheme process-context))
  (begin
    ;; The permissions that the stack leaves enabled: a list, or #t for all.
    (define enabled (make-parameter #t))

    (define (enabled? permission)
      (or (eq? (enabled) #t) (memq permission (enabled))))

    (define (keep wanted? permissions)
      (cond ((null? permissions) '())
            ((wanted? (car permissions)) (cons (car permissions) (keep wanted? (cdr permissions))))
            (else (keep wanted? (cdr permissions)))))

    (define (disabled permissions)
      (keep (lambda (permission) (not (enabled? permission))) permissions))

    ;; A frame or grant that changes nothing calls its body in tail position, so a loop through it takes no space.
    (define (call-in-frame permissions body)
      (if (and (list? (enabled))
               (null? (keep (lambda (permission) (not (memq permission permissions))) (enabled))))
          (body)
          (parameterize ((enabled (keep enabled? permissions))) (body))))

    (define (call-with-grant permissions body)
      (let ((added (disabled permissions)))
        (if (null? added)
            (body)
            (parameterize ((enabled (append added (enabled)))) (body)))))

    (define-syntax frame
      (syntax-rules ()
        ((_ (permission ...) body) (call-in-frame '(permission ...) (lambda () body)))))

    (define-syntax grant
      (syntax-rules ()
        ((_ (permission ...) body) (call-with-grant '(permission ...) (lambda () body)))))

    (define-syntax test
      (syntax-rules ()
        ((_ (permission ...) yes no) (if (null? (disabled '(permission ...))) yes no))))

    ;; No handler and no dynamic-wind thunk sees it.
    (define (fail)
      (flush-output-port)
      (write-string "the program reached (fail)\n" (current-error-port))
      (flush-output-port (current-error-port))
      (emergency-exit 1))))
