;;; SRFI 1: folding, mapping, filtering and searching.

(define fold
  (case-lambda
    ((f result xs)
     (let loop ((result result) (xs xs))
       (if (pair? xs) (loop (f (car xs) result) (cdr xs)) result)))
    ((f result xs ys)
     (let loop ((result result) (xs xs) (ys ys))
       (if (and (pair? xs) (pair? ys))
           (loop (f (car xs) (car ys) result) (cdr xs) (cdr ys))
           result)))
    ((f result . lists)
     (let loop ((result result) (lists lists))
       (if (%all-pairs? lists)
           (loop (apply f (append (%cars lists) (list result))) (%cdrs lists))
           result)))))

(define fold-right
  (case-lambda
    ((f initial xs)
     (let loop ((xs xs))
       (if (pair? xs) (f (car xs) (loop (cdr xs))) initial)))
    ((f initial xs ys)
     (let loop ((xs xs) (ys ys))
       (if (and (pair? xs) (pair? ys))
           (f (car xs) (car ys) (loop (cdr xs) (cdr ys)))
           initial)))
    ((f initial . lists)
     (let loop ((lists lists))
       (if (%all-pairs? lists)
           (apply f (append (%cars lists) (list (loop (%cdrs lists)))))
           initial)))))

;; The procedure may change the pair it is given, so the rest is taken first.
(define pair-fold
  (case-lambda
    ((f result xs)
     (let loop ((result result) (xs xs))
       (if (pair? xs)
           (let ((rest (cdr xs))) (loop (f xs result) rest))
           result)))
    ((f result . lists)
     (let loop ((result result) (lists lists))
       (if (%all-pairs? lists)
           (let ((rests (%cdrs lists))) (loop (apply f (append lists (list result))) rests))
           result)))))

(define (pair-fold-right f initial . lists)
  (let loop ((lists lists))
    (if (%all-pairs? lists)
        (apply f (append lists (list (loop (%cdrs lists)))))
        initial)))

(define (pair-for-each f . lists)
  (let loop ((lists lists))
    (when (%all-pairs? lists)
      (let ((rests (%cdrs lists)))
        (apply f lists)
        (loop rests)))))

(define (reduce f default xs)
  (if (pair? xs) (fold f (car xs) (cdr xs)) default))

(define (reduce-right f default xs)
  (if (pair? xs)
      (let loop ((x (car xs)) (rest (cdr xs)))
        (if (pair? rest) (f x (loop (car rest) (cdr rest))) x))
      default))

(define (unfold stop? element next seed . tail)
  (let loop ((seed seed))
    (cond ((not (stop? seed)) (cons (element seed) (loop (next seed))))
          ((pair? tail) ((car tail) seed))
          (else '()))))

(define (unfold-right stop? element next seed . tail)
  (let loop ((seed seed) (result (if (pair? tail) (car tail) '())))
    (if (stop? seed)
        result
        (let ((longer (cons (element seed) result)))
          (loop (next seed) longer)))))

(define append-map
  (case-lambda
    ((f xs) (concatenate (map f xs)))
    ((f xs ys) (concatenate (map f xs ys)))
    ((f . lists) (concatenate (apply map f lists)))))

(define append-map!
  (case-lambda
    ((f xs) (concatenate! (map f xs)))
    ((f . lists) (concatenate! (apply map f lists)))))

(define (map! f xs . lists)
  (let loop ((rest xs) (results (apply map f xs lists)))
    (cond ((and (eq? rest xs) (%elsewhere?)) results)
          ((pair? results)
           (set-car! rest (car results))
           (loop (cdr rest) (cdr results)))
          (else xs))))

(define map-in-order
  (case-lambda
    ((f xs) (map f xs))
    ((f . lists) (apply map f lists))))

(define filter-map
  (case-lambda
    ((f xs)
     (let loop ((xs xs))
       (if (pair? xs)
           (let ((y (f (car xs))))
             (if y (cons y (loop (cdr xs))) (loop (cdr xs))))
           '())))
    ((f . lists) (filter values (apply map f lists)))))

(define count
  (case-lambda
    ((test xs)
     (let loop ((xs xs) (total 0))
       (if (pair? xs) (loop (cdr xs) (if (test (car xs)) (+ total 1) total)) total)))
    ((test . lists) (length (filter values (apply map test lists))))))

(define (filter test xs)
  (let loop ((xs xs))
    (if (pair? xs)
        (let ((x (car xs)))
          (if (test x)
              (let ((rest (loop (cdr xs))))
                ;; It may share the tail that it keeps whole.
                (if (and (%shares?) (eq? rest (cdr xs))) xs (cons x rest)))
              (loop (cdr xs))))
        '())))

(define (remove test xs)
  (filter (lambda (x) (not (test x))) xs))

(define (partition test all)
  (let loop ((xs all) (passed '()) (failed '()))
    (cond ((not (pair? xs)) (values (%sharing (list all) (reverse passed)) (%sharing (list all) (reverse failed))))
          ((test (car xs)) (loop (cdr xs) (cons (car xs) passed) failed))
          (else (loop (cdr xs) passed (cons (car xs) failed))))))

(define (find test xs)
  (let loop ((xs xs))
    (and (pair? xs) (if (test (car xs)) (car xs) (loop (cdr xs))))))

(define (find-tail test xs)
  (let loop ((xs xs))
    (and (pair? xs) (if (test (car xs)) xs (loop (cdr xs))))))

(define (take-while test xs)
  (let loop ((xs xs))
    (if (and (pair? xs) (test (car xs))) (cons (car xs) (loop (cdr xs))) '())))

(define (drop-while test xs)
  (let loop ((xs xs))
    (if (and (pair? xs) (test (car xs))) (loop (cdr xs)) xs)))

(define (span test xs)
  (let loop ((xs xs) (passed '()))
    (if (and (pair? xs) (test (car xs)))
        (loop (cdr xs) (cons (car xs) passed))
        (values (reverse passed) xs))))

(define (break test xs)
  (span (lambda (x) (not (test x))) xs))

(define any
  (case-lambda
    ((test xs)
     (let loop ((xs xs))
       (and (pair? xs)
            (if (pair? (cdr xs)) (or (test (car xs)) (loop (cdr xs))) (test (car xs))))))
    ((test xs ys)
     (let loop ((xs xs) (ys ys))
       (and (pair? xs) (pair? ys) (or (test (car xs) (car ys)) (loop (cdr xs) (cdr ys))))))
    ((test . lists)
     (let loop ((lists lists))
       (and (%all-pairs? lists) (or (apply test (%cars lists)) (loop (%cdrs lists))))))))

(define every
  (case-lambda
    ((test xs)
     (or (not (pair? xs))
         (let loop ((xs xs))
           (if (pair? (cdr xs)) (and (test (car xs)) (loop (cdr xs))) (test (car xs))))))
    ((test xs ys)
     (let loop ((result #t) (xs xs) (ys ys))
       (if (and result (pair? xs) (pair? ys))
           (loop (test (car xs) (car ys)) (cdr xs) (cdr ys))
           result)))
    ((test . lists)
     (let loop ((result #t) (lists lists))
       (if (and result (%all-pairs? lists))
           (loop (apply test (%cars lists)) (%cdrs lists))
           result)))))

(define list-index
  (case-lambda
    ((test xs)
     (let loop ((xs xs) (index 0))
       (and (pair? xs) (if (test (car xs)) index (loop (cdr xs) (+ index 1))))))
    ((test . lists)
     (let loop ((lists lists) (index 0))
       (and (%all-pairs? lists)
            (if (apply test (%cars lists)) index (loop (%cdrs lists) (+ index 1))))))))

(define delete
  (case-lambda
    ((x xs) (remove (lambda (y) (equal? x y)) xs))
    ((x xs same?) (remove (lambda (y) (same? x y)) xs))))

(define (delete-duplicates all . same)
  (let ((same? (if (pair? same) (car same) equal?)))
    ;; Implementations differ in which elements they compare.
    (when (pair? same) (%elsewhere?))
    (let loop ((xs all) (kept '()))
      (cond ((not (pair? xs)) (%sharing (list all) (reverse kept)))
            ((any (lambda (earlier) (same? earlier (car xs))) kept) (loop (cdr xs) kept))
            (else (loop (cdr xs) (cons (car xs) kept)))))))
