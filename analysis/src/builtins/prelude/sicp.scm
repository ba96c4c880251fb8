;;; What readers of SICP and users of MIT Scheme expect to find.

(define true #t)
(define false #f)
(define nil '())
(define the-empty-stream '())
(define stream-nil '())

(define (assert condition . details)
  (unless condition (raise (%condition (if (pair? details) "assertion failed:" "assertion failed") details)))
  (%unspecified condition))

(define (with-values producer consumer) (call-with-values producer consumer))

(define (make-initialized-list count f) (list-tabulate count f))

(define (make-initialized-vector count f) (list->vector (list-tabulate count f)))

(define fold-left
  (case-lambda
    ((f result xs)
     (let loop ((result result) (xs xs))
       (if (pair? xs) (loop (f result (car xs)) (cdr xs)) result)))
    ((f result xs ys)
     (let loop ((result result) (xs xs) (ys ys))
       (if (and (pair? xs) (pair? ys))
           (loop (f result (car xs) (car ys)) (cdr xs) (cdr ys))
           result)))
    ((f result . lists)
     (let loop ((result result) (lists lists))
       (if (%all-pairs? lists) (loop (apply f result (%cars lists)) (%cdrs lists)) result)))))

(define (reduce-left f default xs)
  (if (pair? xs) (fold-left f (car xs) (cdr xs)) default))

(define (list-search-positive xs test) (find test xs))

(define (delq x xs) (delete x xs eq?))

(define (del-assq key entries) (alist-delete key entries eq?))

(define (del-assv key entries) (alist-delete key entries eqv?))

(define (del-assoc key entries) (alist-delete key entries))

(define (list-sort less? xs)
  (define (merge xs ys)
    (let loop ((xs xs) (ys ys) (merged '()))
      (cond ((not (pair? xs)) (append-reverse merged ys))
            ((not (pair? ys)) (append-reverse merged xs))
            ((if (%elsewhere?) (not (less? (car xs) (car ys))) (less? (car ys) (car xs)))
             (loop xs (cdr ys) (cons (car ys) merged)))
            (else (loop (cdr xs) ys (cons (car xs) merged))))))
  (define (sort-first count xs)
    (if (< count 2)
        (take xs count)
        (let ((half (quotient count 2)))
          (merge (sort-first half xs) (sort-first (- count half) (drop xs half))))))
  (if (vector? xs)
      (list->vector (sort-first (vector-length xs) (vector->list xs)))
      (%sharing (list xs) (sort-first (length xs) xs))))

(define (sort a b)
  (if (procedure? a) (list-sort a b) (list-sort b a)))

(define (merge-sort sequence less?) (sort sequence less?))

(define (sort! a b)
  (let ((sequence (if (procedure? a) b a)) (sorted (sort a b)))
    (cond ((vector? sequence) (vector-copy! sequence 0 sorted) sequence)
          (else (%reusing (list sequence) (map! (lambda (old new) new) sequence sorted))))))

(define (string-index text wanted . range)
  (let ((found (list-index (lambda (char) (if (procedure? wanted) (wanted char) (eqv? wanted char)))
                           (apply string->list text range))))
    (and found (+ found (if (pair? range) (car range) 0)))))

(define (call-with-input-string text f) (f (open-input-string text)))

(define (call-with-output-string f)
  (let ((port (open-output-string)))
    (f port)
    (get-output-string port)))

(define (with-output-to-string thunk)
  (call-with-output-string (lambda (port) (%with-parameter current-output-port port thunk #f))))

;; A stream is () or a pair whose cdr is a promise of a stream. A loop down one moves its procedure's parameter
;; along too, or that would keep every element passed.

(define (stream-cdr s) (force (cdr s)))

(define (stream-rest s) (force (cdr s)))

(define (stream . xs) (list->stream xs))

(define (list->stream xs)
  (let loop ((xs xs))
    (if (pair? xs) (cons (car xs) (%delay (lambda () (loop (cdr xs))))) '())))

(define (stream->list s . limit)
  (let loop ((s s) (left (if (pair? limit) (car limit) -1)))
    (cond ((or (not (pair? s)) (= left 0)) '())
          ((= left 1) (list (car s)))
          (else (cons (car s) (loop (force (cdr s)) (- left 1)))))))

;; MIT Scheme 12 gives a list.
(define (stream-head s k)
  (let ((xs (stream->list s k)))
    (if (%elsewhere?) xs (list->stream xs))))

(define (stream-tail s k)
  (let loop ((rest s) (k k))
    (set! s rest)
    (if (> k 0) (loop (force (cdr rest)) (- k 1)) rest)))

(define (stream-ref s k)
  (let loop ((rest s) (k k))
    (set! s rest)
    (if (> k 0) (loop (force (cdr rest)) (- k 1)) (car rest))))

(define (stream-length s) (length (stream->list s)))

(define stream-map
  (case-lambda
    ((f start)
     (let loop ((s start))
       (set! start s)
       (if (pair? s) (cons (f (car s)) (%delay (lambda () (loop (force (cdr s)))))) '())))
    ((f first second)
     (let loop ((s first) (t second))
       (set! first s)
       (set! second t)
       (if (and (pair? s) (pair? t))
           (cons (f (car s) (car t)) (%delay (lambda () (loop (force (cdr s)) (force (cdr t))))))
           '())))
    ((f . streams)
     (let loop ((streams streams))
       (if (%all-pairs? streams)
           (cons (apply f (%cars streams)) (%delay (lambda () (loop (map stream-cdr streams)))))
           '())))))

(define (stream-filter test start)
  (let loop ((s start))
    (set! start s)
    (cond ((not (pair? s)) '())
          ((test (car s)) (cons (car s) (%delay (lambda () (loop (force (cdr s)))))))
          (else (loop (force (cdr s)))))))

(define stream-for-each
  (case-lambda
    ((f start)
     (let loop ((s start))
       (set! start s)
       (when (pair? s)
         (f (car s))
         (loop (force (cdr s))))))
    ((f . streams)
     (let loop ((streams streams))
       (when (%all-pairs? streams)
         (apply f (%cars streams))
         (loop (map stream-cdr streams)))))))

(define (stream-append . streams)
  (let loop ((s '()) (later streams))
    (cond ((pair? s) (cons (car s) (%delay (lambda () (loop (force (cdr s)) later)))))
          ((not (pair? later)) '())
          ((pair? (cdr later)) (loop (car later) (cdr later)))
          (else (car later)))))
