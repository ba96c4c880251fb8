;;; What by-need programs use. The by-need pass rewrites the prelude too, so here car and cdr force what they read.

(define (%force-spine xs)
  (let loop ((rest xs))
    (if (pair? rest)
        (let ((next (cdr rest)))
          (set-cdr! rest next)
          (loop next))
        xs)))

(define (%force-elements xs)
  (let loop ((rest xs))
    (cond ((pair? rest)
           (set-car! rest (car rest))
           (let ((next (cdr rest)))
             (set-cdr! rest next)
             (loop next)))
          (else xs))))

(define (%force-deep value)
  (when (or (pair? value) (vector? value))
    (let ((visited (%table (list->vector '()) #f #t)))
      (let walk ((value value))
        (cond ((and (pair? value) (%first-visit? visited value))
               (set-car! value (car value))
               (walk (car value))
               (set-cdr! value (cdr value))
               (walk (cdr value)))
              ((and (vector? value) (%first-visit? visited value))
               (do ((index 0 (+ index 1))) ((= index (vector-length value)))
                 (walk (vector-ref value index))))))))
  value)

;; These stand in for first-order builtins that would walk the whole of an infinite list.

(define %lazy-append
  (case-lambda
    (() '())
    ((xs ys)
     (let loop ((xs xs))
       (if (null? xs) ys (cons (car xs) (loop (cdr xs))))))
    (lists
     (let next ((lists lists))
       (if (null? (cdr lists))
           (car lists)
           (let loop ((xs (car lists)))
             (if (null? xs) (next (cdr lists)) (cons (car xs) (loop (cdr xs))))))))))

(define (%lazy-take xs k)
  (let loop ((xs xs) (k k))
    (if (> k 0) (cons (car xs) (loop (cdr xs) (- k 1))) '())))

(define (%lazy-list-tail xs k)
  (let loop ((xs xs) (k k))
    (if (> k 0) (loop (cdr xs) (- k 1)) xs)))

(define (%lazy-list-ref xs k)
  (car (%lazy-list-tail xs k)))

(define (%lazy-memv x xs)
  (find-tail (lambda (y) (eqv? x y)) xs))

(define (%lazy-member x xs)
  (find-tail (lambda (y) (equal? x y)) xs))

(define (%lazy-assv key entries)
  (find (lambda (entry) (eqv? key (car entry))) entries))

(define (%lazy-assoc key entries)
  (find (lambda (entry) (equal? key (car entry))) entries))
