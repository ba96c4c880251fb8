;;; Chez Scheme, beyond R6RS.

(define list* cons*)
(define iota iota)
(define last-pair last-pair)
(define list-head list-head)
(define list-copy list-copy)
(define make-list make-list)
(define append! append!)
(define reverse! reverse!)
(define sort sort)
(define sort! sort!)
(define void void)
(define make-parameter make-parameter)
(define call/1cc call/cc)
(define assertion-violationf error)
(define with-output-to-string with-output-to-string)

;; Its own promises are thunks.
(define (force promise) (if (procedure? promise) (promise) (force promise)))

(define (hashtable-values table . most) (list->vector (hash-table-values table)))
