;;; The procedures of SRFI 13 and 14 that may call an argument. Only what flows is kept, so they cannot be run.

;; A character or a set of them may stand for the test.
(define (%try-characters test)
  (when (and (%any-boolean) (procedure? test))
    (test (%any-char))
    (%try-characters test)))

(define (%found-by test)
  (%try-characters test)
  (%one-of (%any-integer) #f))

(define (%kept-by test)
  (%try-characters test)
  (%any-string))

(define (string-index text test . range) (%found-by test))
(define (string-index-right text test . range) (%found-by test))
(define (string-rindex text test . range) (%found-by test))
(define (string-skip text test . range) (%found-by test))
(define (string-skip-right text test . range) (%found-by test))

(define (string-count text test . range)
  (%try-characters test)
  (%any-integer))

(define (string-trim text . options) (%kept-by (and (pair? options) (car options))))
(define (string-trim-right text . options) (%kept-by (and (pair? options) (car options))))
(define (string-trim-both text . options) (%kept-by (and (pair? options) (car options))))

;; Implementations disagree on which argument is the test.
(define (string-filter one other . range) (%kept-by (%one-of one other)))
(define (string-delete one other . range) (%kept-by (%one-of one other)))

(define (string-map f text . range) (%kept-by f))

(define (string-for-each f text . range)
  (%try-characters f)
  (%unspecified #t))

(define (%last-test test)
  (%try-characters test)
  (if (and (%any-boolean) (procedure? test)) (test (%any-char)) (%any-boolean)))

(define (string-any test text . range) (%last-test test))
(define (string-every test text . range) (%last-test test))
(define (char-set-any test set) (%last-test test))
(define (char-set-every test set) (%last-test test))

(define (%fold-characters f result)
  (if (%any-boolean) (%fold-characters f (f (%any-char) result)) result))

(define (string-fold f initial text . range) (%fold-characters f initial))
(define (string-fold-right f initial text . range) (%fold-characters f initial))
(define (char-set-fold f initial set) (%fold-characters f initial))

(define (string-tabulate f count)
  (when (%any-boolean)
    (f (%any-integer))
    (string-tabulate f count))
  (%any-string))

(define (char-set->list set) (%any-list-of (%any-char)))
