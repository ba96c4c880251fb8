;; Strings, symbols, hash tables and output.
(define counts (make-equal-hash-table))

(do ((i 0 (+ i 1))) ((= i 120000))
  (let ((word (string-append "word" (number->string (modulo (* i i) 1009)))))
    (hash-table-update!/default counts (string->symbol word) (lambda (count) (+ count 1)) 0)
    (write (list word (string-search-forward "1" word 0)))
    (newline)))

(display (hash-table-count counts))
