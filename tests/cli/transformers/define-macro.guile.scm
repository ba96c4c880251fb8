(use-modules (ice-9 match))

(eval-when (expand)
  (define (flag-name name) (symbol-append name '-on?)))

(define-macro (define-flag name)
  `(begin (define ,(flag-name name) #f)
          (define (,(symbol-append 'enable- name '!)) (set! ,(flag-name name) #t))))
(define-flag colour)
(enable-colour!)
(write colour-on?)

(define-macro (swap! a b)
  (let ((kept (gensym)))
    `(let ((,kept ,a)) (set! ,a ,b) (set! ,b ,kept))))
(write (let ((kept 1) (g 2)) (swap! kept g) (list kept g)))

(defmacro if-found (test then . otherwise)
  `(let ((it ,test)) (if it ,then ,@otherwise)))
(write (if-found (assq 'b '((a 1) (b 2))) (cadr it) 'none))

(define-macro (infix form)
  (let translate ((form form))
    (match form
      ((left operator right) (list operator (translate left) (translate right)))
      (atom atom))))
(write (infix ((1 + 2) * (9 - 5))))
