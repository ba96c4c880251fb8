(import (scheme base) (scheme write))

(define console (current-output-port))
(define depth (make-parameter 1))
(define most-bars 10)

;; Each wrapper, with the procedure that it calls.
(define originals '())

(define (report items)
  (do ((bars (min (depth) most-bars) (- bars 1))) ((= bars 0))
    (write-string "|" console)
    (when (> bars 1) (write-string " " console)))
  (when (> (depth) most-bars)
    (write-string (string-append " [" (number->string (depth)) "]") console))
  (for-each (lambda (item) (write-string " " console) (write item console)) items)
  (newline console))

(define (trace name procedure)
  (define (wrapper . arguments)
    (report (list (cons name arguments)))
    (let-values ((results (parameterize ((depth (+ (depth) 1))) (apply procedure arguments))))
      (report results)
      (apply values results)))
  (cond ((not (procedure? procedure)) (error "trace: not a procedure:" name))
        ((assq procedure originals) procedure)
        (else (set! originals (cons (cons wrapper procedure) originals))
              wrapper)))

(define (untrace _name procedure)
  (cond ((assq procedure originals) => cdr)
        (else procedure)))
