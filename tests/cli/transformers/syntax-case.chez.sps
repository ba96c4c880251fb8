(import (rnrs))

(define-syntax my-or
  (lambda (use)
    (syntax-case use ()
      ((_) #'#f)
      ((_ first rest ...) #'(let ((t first)) (if t t (my-or rest ...)))))))
(write (let ((t 5) (if list)) (my-or #f t)))

(define-syntax kind-of
  (lambda (use)
    (syntax-case use (else)
      ((_ else) #''literal)
      ((_ x) (identifier? #'x) #''name)
      ((_ #(a ...)) #`'(vector #,(length #'(a ...))))
      ((_ (a ... z . tail)) #''(z tail a ...))
      ((_ x) (if #'x #''atom #''never)))))
(write (list (kind-of else) (let ((else 1)) (kind-of else)) (kind-of #(1 2)) (kind-of (1 2 3 . 4)) (kind-of #f)))

(define-syntax define-tuple
  (lambda (use)
    (define (joined field)
      (datum->syntax field (string->symbol (string-append "get-" (symbol->string (syntax->datum field))))))
    (syntax-case use ()
      ((_ name field ...)
       (with-syntax (((part ...) (generate-temporaries #'(field ...))))
         #`(begin
             (define (name part ...) (vector part ...))
             #,@(let next ((fields #'(field ...)) (index 0))
                  (if (null? fields)
                      '()
                      (cons #`(define (#,(joined (car fields)) tuple) (vector-ref tuple #,index))
                            (next (cdr fields) (+ index 1)))))))))))
(define-tuple point x y)
(write (get-y (point 3 4)))

(define-syntax repeat-until-stop
  (lambda (use)
    (syntax-case use ()
      ((keyword body ...)
       (with-syntax ((stop (datum->syntax #'keyword 'stop)))
         #'(call/cc (lambda (stop) (let again () body ... (again)))))))))
(define-syntax count-to
  (syntax-rules ()
    ((_ limit) (let ((n 0)) (repeat-until-stop (set! n (+ n 1)) (when (= n limit) (stop n)))))))
(write (let ((stop 3)) (count-to stop)))

(define cell (vector 0))
(define-syntax content
  (identifier-syntax (_ (vector-ref cell 0)) ((set! _ value) (vector-set! cell 0 value))))
(define-syntax first (identifier-syntax car))
(set! content 7)
(write (list content (first '(8)) (map first '((9)))))

(define-syntax same-binder?
  (lambda (use)
    (syntax-case use ()
      ((_ a b) #`(list #,(bound-identifier=? #'a #'b) #,(free-identifier=? #'a #'b))))))
(define-syntax with-own-x (syntax-rules () ((_ other) (same-binder? x other))))
(write (list (same-binder? x x) (with-own-x x)))

(define-syntax define-lister
  (lambda (use)
    (syntax-case use ()
      ((_ name (group ...) ...)
       #'(define-syntax name (syntax-rules () ((_ item (... ...)) '((group ... item (... ...)) ...))))))))
(define-lister tagged (a b) (c))
(write (tagged 1 2))
