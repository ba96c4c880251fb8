;; An operand could assign a variable, and none does.
(import (scheme base) (scheme cxr))
(define globals (list (cons 'n 0) (cons '* *)))
(define (evaluate form)
  (cond ((symbol? form) (cdr (assq form globals)))
        ((not (pair? form)) form)
        ((eq? (car form) 'assign) (set-cdr! (assq (cadr form) globals) (evaluate (caddr form))))
        (else (apply (evaluate (car form)) (map evaluate (cdr form))))))
;;> reports `(apply` call-always-fails
(evaluate '(assign n 3))
(evaluate '(* n n))
(evaluate '(* (* n #\a) (* 2 n)))
