;;; A calculator that compiles expressions to closures, with a macro, a record and exceptions.
;;;
;;; Hover `left` or `operate`, and show the call graph: the dashed calls are those that no text search finds.

(import (scheme base) (scheme write))

(define-record-type operator
  (make-operator name procedure)
  operator?
  (name operator-name)
  (procedure operator-procedure))

(define-syntax operators
  (syntax-rules ()
    ((_ (name procedure) ...) (list (make-operator 'name procedure) ...))))

(define (divide a b)
  (if (zero? b) (raise 'division-by-zero) (/ a b)))

(define known (operators (add +) (multiply *) (divide divide)))

(define (find-operator name)
  (let search ((rest known))
    (cond ((null? rest) (raise 'unknown-operator))
          ((eq? name (operator-name (car rest))) (car rest))
          (else (search (cdr rest))))))

;; Turns an expression into a procedure of the value of `x`.
(define (compile expression)
  (cond ((number? expression) (lambda (_x) expression))
        ((symbol? expression) (lambda (x) x))
        (else
         (let ((operate (operator-procedure (find-operator (car expression))))
               (left (compile (list-ref expression 1)))
               (right (compile (list-ref expression 2))))
           (lambda (x) (operate (left x) (right x)))))))

(define (calculate expression x)
  (guard (problem ((symbol? problem) problem))
    ((compile expression) x)))

(write (list (calculate '(add 1 (multiply x x)) 3)
             (calculate '(divide 1 x) 0)))
(newline)
