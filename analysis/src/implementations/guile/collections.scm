;;; Guile's lists, tables and cells.

(define acons alist-cons)
(define stable-sort sort)
(define stable-sort! sort!)
(define sort-list sort)
(define sort-list! sort!)
(define and-map every)
(define or-map any)
(define map-in-order map-in-order)

(define (delv item items) (delete item items eqv?))

(define (%delete-each! item items same?)
  (cond ((not (pair? items)) items)
        ((same? item (car items)) (%delete-each! item (cdr items) same?))
        (else (set-cdr! items (%delete-each! item (cdr items) same?)) items)))

(define (delq! item items) (%delete-each! item items eq?))
(define (delv! item items) (%delete-each! item items eqv?))

(define (%delete-first! item items same?)
  (cond ((not (pair? items)) items)
        ((same? item (car items)) (cdr items))
        (else (set-cdr! items (%delete-first! item (cdr items) same?)) items)))

(define (delq1! item items) (%delete-first! item items eq?))
(define (delv1! item items) (%delete-first! item items eqv?))
(define (delete1! item items) (%delete-first! item items equal?))

(define (merge xs ys less?)
  (cond ((null? xs) ys)
        ((null? ys) xs)
        ((less? (car ys) (car xs)) (cons (car ys) (merge xs (cdr ys) less?)))
        (else (cons (car xs) (merge (cdr xs) ys less?)))))

(define (copy-tree tree)
  (cond ((pair? tree) (cons (copy-tree (car tree)) (copy-tree (cdr tree))))
        ((vector? tree) (vector-map copy-tree tree))
        (else tree)))

(define (list-cdr-ref items count) (list-tail items count))

;;; Association lists.

(define (assq-ref entries key)
  (let ((entry (and (pair? entries) (assq key entries))))
    (and entry (cdr entry))))

(define (assq-set! entries key value)
  (let ((entry (and (pair? entries) (assq key entries))))
    (cond (entry (set-cdr! entry value) entries)
          (else (alist-cons key value entries)))))

(define (assq-remove! entries key)
  (let ((entry (and (pair? entries) (assq key entries))))
    (if entry (%delete-first! entry entries eq?) entries)))

(define (assv-ref entries key)
  (let ((entry (and (pair? entries) (assv key entries))))
    (and entry (cdr entry))))

(define (assv-set! entries key value)
  (let ((entry (and (pair? entries) (assv key entries))))
    (cond (entry (set-cdr! entry value) entries)
          (else (alist-cons key value entries)))))

(define (assv-remove! entries key)
  (let ((entry (and (pair? entries) (assv key entries))))
    (if entry (%delete-first! entry entries eq?) entries)))

(define (assoc-ref entries key)
  (let ((entry (and (pair? entries) (assoc key entries))))
    (and entry (cdr entry))))

(define (assoc-set! entries key value)
  (let ((entry (and (pair? entries) (assoc key entries))))
    (cond (entry (set-cdr! entry value) entries)
          (else (alist-cons key value entries)))))

(define (assoc-remove! entries key)
  (let ((entry (and (pair? entries) (assoc key entries))))
    (if entry (%delete-first! entry entries eq?) entries)))

;;; Hash tables.

;; No run can tell when an entry is collected.
(define (%weak-table)
  (%elsewhere?)
  (make-hash-table))

(define (make-weak-key-hash-table . size) (%weak-table))
(define (make-weak-value-hash-table . size) (%weak-table))
(define (make-doubly-weak-hash-table . size) (%weak-table))

(define (hash-get-handle table key) (%table-find (%table-keyed table #f) key))
(define (hashq-get-handle table key) (%table-find (%table-keyed table #t) key))
(define (hashv-get-handle table key) (%table-find (%table-keyed table #t) key))

(define (%ensure-entry! table key value)
  (or (%table-find table key)
      (let ((entry (cons key value)))
        (%table-add! table entry)
        entry)))

(define (hash-create-handle! table key value) (%ensure-entry! (%table-keyed table #f) key value))
(define (hashq-create-handle! table key value) (%ensure-entry! (%table-keyed table #t) key value))
(define (hashv-create-handle! table key value) (%ensure-entry! (%table-keyed table #t) key value))

(define (hash-for-each-handle f table) (for-each f (%table-entries table)))
(define (hash-count test table) (count (lambda (entry) (test (car entry) (cdr entry))) (%table-entries table)))

(define (%table-of entries by-identity?)
  (let ((table (%table-keyed (make-hash-table) by-identity?)))
    (for-each (lambda (entry) (%ensure-entry! table (car entry) (cdr entry))) entries)
    table))

(define (alist->hash-table entries) (%table-of entries #f))
(define (alist->hashq-table entries) (%table-of entries #t))
(define (alist->hashv-table entries) (%table-of entries #t))

;;; Arrays. Unknown code made any that is not a vector, and has what it holds.

(define (array-ref array . indices)
  (if (vector? array) (vector-ref array (%any-integer)) (%anything)))

(define (array-set! array value . indices)
  (cond ((vector? array) (vector-set! array (%any-integer) value))
        ((string? array) (string-set! array (%any-integer) (%any-char)))
        ((bytevector? array) (bytevector-u8-set! array (%any-integer) (%any-integer)))
        (else (%host value))))

(define (array->list array)
  (if (vector? array) (vector->list array) (%anything)))

(define (%repeat thunk)
  (when (%any-boolean)
    (thunk)
    (%repeat thunk)))

(define (array-for-each f . arrays) (%repeat (lambda () (apply f (map array-ref arrays)))))
(define (array-map! to f . arrays) (%repeat (lambda () (array-set! to (apply f (map array-ref arrays))))))
(define (array-map-in-order! to f . arrays) (apply array-map! to f arrays))
(define (array-fill! to value) (%repeat (lambda () (array-set! to value))))
(define (array-copy! from to) (array-map! to values from))

(define (vector-move-left! from start end to at)
  (%elsewhere?)
  (vector-copy! to at from start end))

(define (vector-move-right! from start end to at) (vector-move-left! from start end to at))

;;; Cells.

(define (make-variable value) (%instance '<variable> '() #f value))
(define (variable-ref variable) (%instance-body variable))
(define (variable-set! variable value) (%set-instance-body! variable value))

(define (make-fluid . default) (%instance '<fluid> '() #f (and (pair? default) (car default))))
(define (fluid-ref fluid) (%instance-body fluid))
(define (fluid-set! fluid value) (%set-instance-body! fluid value))

(define (make-hook . count) (%instance '<hook> '() #f '()))
(define (add-hook! hook f . last?) (%set-instance-body! hook (cons f (%instance-body hook))))

;; Any of its procedures may have been removed.
(define (run-hook hook . arguments)
  (%repeat (lambda () (apply (%any-element (%instance-body hook)) arguments))))

(define (remove-hook! hook f) (%unspecified (%any-boolean)))
(define (reset-hook! hook) (%unspecified (%any-boolean)))
