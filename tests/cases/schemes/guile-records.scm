;; Guile compares records by their fields, wherever they are in a key.
(use-modules (srfi srfi-9))
(define-record-type cell (make-cell row) cell? (row cell-row set-cell-row!))
(define names (make-hash-table))
(hash-set! names (list (make-cell 0)) "origin")
(display (string-length (hash-ref names (list (make-cell 0)))))
(display (+ 1 (set-cell-row! (make-cell 0) 5)))
