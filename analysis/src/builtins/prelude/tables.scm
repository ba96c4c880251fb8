;;; Hash tables.

;; A table with the program's own equivalence is searched entry by entry, and its hash procedure is not needed.
(define (%make-table same? hash)
  (let ((entries (list->vector '())))
    (cond ((or (eq? same? eq?) (eq? same? eqv?)) (%table entries #f #t))
          ((or (not (procedure? same?)) (eq? same? equal?) (eq? same? string=?))
           (%table entries (and (procedure? hash) (%elsewhere?) (lambda (a b) (hash a) #t)) #f))
          (else
           (%table entries
                   (lambda (a b)
                     (when (and (procedure? hash) (%elsewhere?))
                       (if (%elsewhere?) (hash a) (hash a (vector-length entries))))
                     (same? a b))
                   #f)))))

(define (%table-find table key)
  (let ((same? (%table-equivalence table)))
    (if same?
        (let loop ((entries (%table-entries table)))
          (when (%elsewhere?) (same? key key))
          (and (pair? entries)
               (if (same? key (caar entries)) (car entries) (loop (cdr entries)))))
        (%table-entry table key))))

(define make-hash-table
  (case-lambda
    (() (%table (list->vector '()) #f #f))
    ((same?) (%make-table same? #f))
    ((same? hash . options) (%make-table same? hash))))

(define (alist->hash-table entries . options)
  (let ((table (apply make-hash-table options)))
    (for-each (lambda (entry) (hash-table-set! table (car entry) (cdr entry))) (reverse entries))
    table))

(define hash-table-ref
  (case-lambda
    ((table key)
     (let ((entry (%table-find table key)))
       (if entry (cdr entry) (error "hash-table-ref: no value for the key"))))
    ((table key on-missing)
     (let ((entry (%table-find table key)))
       (if entry (cdr entry) (on-missing))))
    ((table key on-missing on-found)
     (let ((entry (%table-find table key)))
       (if entry (on-found (cdr entry)) (on-missing))))))

(define (hash-table-ref/default table key default)
  (let ((entry (%table-find table key)))
    (if entry (cdr entry) default)))

(define (hash-table-set! table key value)
  (let ((entry (%table-find table key)))
    (if entry (set-cdr! entry value) (%table-add! table (cons key value)))))

(define (hash-table-delete! table key)
  (let ((entry (%table-find table key)))
    (when entry (%table-remove! table entry))
    (%unspecified (hash-table-size table))))

(define (hash-table-exists? table key)
  (and (%table-find table key) #t))

(define hash-table-update!
  (case-lambda
    ((table key change) (hash-table-set! table key (change (hash-table-ref table key))))
    ((table key change on-missing) (hash-table-set! table key (change (hash-table-ref table key on-missing))))))

(define (hash-table-update!/default table key change default)
  (hash-table-set! table key (change (hash-table-ref/default table key default))))

(define (hash-table-walk table f)
  (for-each (lambda (entry) (f (car entry) (cdr entry))) (%table-entries table)))

(define (hash-table-fold table f initial)
  (fold (lambda (entry result) (f (car entry) (cdr entry) result)) initial (%table-entries table)))

(define (hash-table->alist table)
  (alist-copy (%table-entries table)))

(define (hash-table-copy table . mutable)
  (let ((copy (%table (list->vector '()) (%table-equivalence table) (%table-by-identity? table))))
    (hash-table-walk table (lambda (key value) (%table-add! copy (cons key value))))
    copy))

(define (hash-table-merge! table other)
  (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
  table)

(define (string-ci-hash text . bound)
  (apply string-hash (string-foldcase text) bound))

;; MIT Scheme

(define (make-equal-hash-table . size) (%table (list->vector '()) #f #f))

(define (make-string-hash-table . size) (%table (list->vector '()) #f #f))

(define (make-strong-eqv-hash-table . size) (%table (list->vector '()) #f #t))

(define (make-eqv-hash-table . size) (%table (list->vector '()) #f #t))

(define (make-eq-hash-table . size) (%table (list->vector '()) #f #t))

(define (hash-table-contains? table key) (hash-table-exists? table key))

(define hash-table-count
  (case-lambda
    ((table) (hash-table-size table))
    ((a b)
     (let ((test (if (procedure? a) a b)) (table (if (procedure? a) b a)))
       (count (lambda (entry) (test (car entry) (cdr entry))) (%table-entries table))))))

(define (hash-table/get table key default) (hash-table-ref/default table key default))

(define (hash-table/put! table key value) (hash-table-set! table key value))

(define (hash-table/remove! table key) (hash-table-delete! table key))

;; R6RS

(define (make-eq-hashtable . size) (%table (list->vector '()) #f #t))

(define (make-eqv-hashtable . size) (%table (list->vector '()) #f #t))

(define (make-hashtable hash same? . size) (%make-table same? hash))

(define hashtable-ref
  (case-lambda
    ((table key default) (hash-table-ref/default table key default))
    ((table key) (hash-table-ref/default table key #f))))

(define (hashtable-set! table key value) (hash-table-set! table key value))

(define (hashtable-delete! table key) (hash-table-delete! table key))

(define (hashtable-contains? table key) (hash-table-exists? table key))

(define (hashtable-update! table key change default) (hash-table-update!/default table key change default))

(define (hashtable-copy table . mutable) (hash-table-copy table))

(define (hashtable-entries table)
  (values (hashtable-keys table) (list->vector (hash-table-values table))))

;; Guile

(define (hash-ref table key . default)
  (hash-table-ref/default (%table-keyed table #f) key (and (pair? default) (car default))))

(define (hash-set! table key value) (hash-table-set! (%table-keyed table #f) key value) value)

(define (hash-remove! table key)
  (let ((entry (%table-find (%table-keyed table #f) key)))
    (when entry (%table-remove! table entry))
    entry))

(define (hashq-ref table key . default)
  (hash-table-ref/default (%table-keyed table #t) key (and (pair? default) (car default))))

(define (hashq-set! table key value) (hash-table-set! (%table-keyed table #t) key value) value)

(define (hashq-remove! table key)
  (let ((entry (%table-find (%table-keyed table #t) key)))
    (when entry (%table-remove! table entry))
    entry))

(define (hashv-ref table key . default)
  (hash-table-ref/default (%table-keyed table #t) key (and (pair? default) (car default))))

(define (hashv-set! table key value) (hash-table-set! (%table-keyed table #t) key value) value)

(define (hashv-remove! table key)
  (let ((entry (%table-find (%table-keyed table #t) key)))
    (when entry (%table-remove! table entry))
    entry))

(define (hash-for-each f table) (hash-table-walk table f))

(define (hash-map->list f table)
  (map (lambda (entry) (f (car entry) (cdr entry))) (%table-entries table)))

(define (hash-fold f initial table) (hash-table-fold table f initial))
