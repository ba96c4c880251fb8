;; A template's names mean what they did where the macro was defined, and bind nothing that the user wrote.
(define (helper) 'outer)
(define-syntax with-helper
  (syntax-rules ()
    ((_ action) (let ((result (helper))) (action result)))))
(define (keep value) value)
(let ((helper (lambda () 'inner)) (result keep))
  (display (with-helper result))
;;> lambdas `result` = `(define (keep`
;;> definition `result` = `result keep`
  (display (helper)))
;;> returns `(helper` = `'inner`
;; A rebound `else` is an ordinary variable.
(let ((else #f))
  (cond (else 'taken) (#t 'passed)))
;;> reports `(else` unreachable-branch
