;;; Racket's `for` forms.

;; `step` runs with the values of the body bound to `formals`. It calls `next` or `finish` with the accumulators.
(define-syntax %for
  (syntax-rules ()
    ((_ ((name init) ...) result clauses body (formals next finish step))
     (let ((finish (lambda (name ...) result)) (final? #f))
       (%clauses #:parallel ((name ...) finish final? (body formals next step)) (init ...) finish () clauses)))))

;; It gathers the sequences that run together, each as its variables, the loop's own variables, and a test. `after`
;; goes on once they end.
(define-syntax %clauses
  (syntax-rules ()
    ((_ style form inits after () (#:nested . more)) (%clauses #:nested form inits after () more))
    ((_ style form inits after () ((names sequence) . more)) (%sequence names sequence style form inits after () more))
    ((_ #:parallel form inits after pending ((names sequence) . more))
     (%sequence names sequence #:parallel form inits after pending more))
    ((_ style ((name ...) . parts) (init ...) after () clauses)
     (let ((name init) ...) (%guards style ((name ...) . parts) after clauses)))
    ((_ style ((name ...) . parts) (init ...) after ((((item value) ...) ((state start step) ...) test) ...) more)
     (let loop ((name init) ... (state start) ... ...)
       (if (and test ...)
           (let ((again (lambda (name ...) (loop name ... step ... ...))) (item value) ... ...)
             (%guards style ((name ...) . parts) again more))
           (after name ...))))))

(define-syntax %guards
  (syntax-rules ()
    ((_ style ((name ...) . parts) after (#:when test . more))
     (if test (%guards style ((name ...) . parts) after more) (after name ...)))
    ((_ style form after (#:unless test . more)) (%guards style form after (#:when (not test) . more)))
    ((_ style ((name ...) finish . parts) after (#:break test . more))
     (if test (finish name ...) (%guards style ((name ...) finish . parts) after more)))
    ((_ style (names finish final? rest) after (#:final test . more))
     (let* ((final? (or test final?)) (later (if final? finish after)))
       (%guards style (names finish final? rest) later more)))
    ((_ style form after (#:do (command ...) . more)) (let () command ... (%guards style form after more)))
    ((_ style (names finish final? (body . rest)) after ())
     (%body (names finish final? rest) (if final? finish after) () body))
    ((_ style (names . parts) after ((items sequence) . more))
     (%clauses style (names . parts) names after () ((items sequence) . more)))))

(define-syntax %body
  (syntax-rules ()
    ((_ ((name ...) finish . parts) after (done ...) (#:break test . more))
     (let () done ... (if test (finish name ...) (%body ((name ...) finish . parts) after () more))))
    ((_ (names finish . parts) after (done ...) (#:final test . more))
     (let () done ... (let ((later (if test finish after))) (%body (names finish . parts) later () more))))
    ((_ form after (done ...) (first . more)) (%body form after (done ... first) more))
    ((_ (names finish final? (formals next step)) after body ())
     (let ((next after)) (receive formals (let () . body) step)))))

(define-syntax %sequence
  (syntax-rules (in-list in-vector in-string in-range in-naturals in-value)
    ((_ (item) sequence . rest) (%sequence item sequence . rest))
    ((_ (item ...) sequence . rest) (%pending (((item (%host all)) ...) ((all sequence all)) (%host all)) . rest))
    ((_ item (in-list items) . rest) (%pending (((item (car left))) ((left items (cdr left))) (pair? left)) . rest))
    ((_ item (in-value value) . rest) (%sequence item (in-list (list value)) . rest))
    ((_ item (in-vector items) . rest) (%sequence item (values items) . rest))
    ((_ item (in-string text) . rest) (%sequence item (values text) . rest))
    ((_ item (in-naturals) . rest) (%sequence item (in-naturals 0) . rest))
    ((_ item (in-naturals start) . rest) (%pending (((item count)) ((count start (+ count 1))) #t) . rest))
    ((_ item (in-range end) . rest) (%sequence item (in-range 0 end 1) . rest))
    ((_ item (in-range start end) . rest) (%sequence item (in-range start end 1) . rest))
    ((_ item (in-range start end step) . rest)
     (%pending (((item count))
                ((count start (+ count stride)) (limit end limit) (stride step stride))
                (if (< stride 0) (> count limit) (< count limit)))
               . rest))
    ((_ item sequence . rest)
     (%pending (((item (%item left index)))
                ((left sequence (if (pair? left) (cdr left) left)) (index 0 (+ index 1)))
                (%has-item? left index))
               . rest))))

(define-syntax %pending
  (syntax-rules ()
    ((_ new style form inits after (old ...) more) (%clauses style form inits after (old ... new) more))))

(define (%has-item? sequence index)
  (cond ((pair? sequence) #t)
        ((null? sequence) #f)
        ((vector? sequence) (< index (vector-length sequence)))
        ((string? sequence) (< index (string-length sequence)))
        ((number? sequence) (< index sequence))
        (else (%host sequence))))

(define (%item sequence index)
  (cond ((pair? sequence) (car sequence))
        ((null? sequence) (error "no item"))
        ((vector? sequence) (vector-ref sequence index))
        ((string? sequence) (string-ref sequence index))
        ((number? sequence) index)
        (else (%host sequence))))

(define-syntax for
  (syntax-rules ()
    ((_ clauses . body)
     (%for () (void) clauses body (ignored next finish (next))))))

(define-syntax for/list
  (syntax-rules ()
    ((_ clauses . body)
     (%for ((items '())) (reverse items) clauses body ((value) next finish (next (cons value items)))))))

(define-syntax for/sum
  (syntax-rules ()
    ((_ clauses . body)
     (%for ((total 0)) total clauses body ((value) next finish (next (+ total value)))))))

(define-syntax for/product
  (syntax-rules ()
    ((_ clauses . body)
     (%for ((total 1)) total clauses body ((value) next finish (next (* total value)))))))

(define-syntax for/and
  (syntax-rules ()
    ((_ clauses . body)
     (%for ((last #t)) last clauses body ((value) next finish (if value (next value) (finish #f)))))))

(define-syntax for/or
  (syntax-rules ()
    ((_ clauses . body)
     (%for ((last #f)) last clauses body ((value) next finish (if value (finish value) (next #f)))))))

(define-syntax for/first
  (syntax-rules ()
    ((_ clauses . body)
     (%for ((first #f)) first clauses body ((value) next finish (finish value))))))

(define-syntax for/last
  (syntax-rules ()
    ((_ clauses . body)
     (%for ((last #f)) last clauses body ((value) next finish (next value))))))

(define-syntax for/hash
  (syntax-rules ()
    ((_ clauses . body)
     (%for ((table (%host))) table clauses body ((key value) next finish (next (%host table key value)))))))

(define-syntax for/hasheq (syntax-rules () ((_ . parts) (for/hash . parts))))
(define-syntax for/hasheqv (syntax-rules () ((_ . parts) (for/hash . parts))))

(define-syntax for/fold
  (syntax-rules ()
    ((_ ((name init) ... #:result result) clauses . body)
     (%for ((name init) ...) result clauses body ((name ...) next finish (next name ...))))
    ((_ ((name init) ...) . parts) (for/fold ((name init) ... #:result (values name ...)) . parts))))

(define-syntax for/vector
  (syntax-rules ()
    ((_ #:length size #:fill fill clauses . body)
     (let ((items (make-vector size fill)))
       (if (= (vector-length items) 0)
           items
           (%for ((index 0)) items clauses body
                 ((value) next finish
                  (begin (vector-set! items index value)
                         ((if (= (+ index 1) (vector-length items)) finish next) (+ index 1))))))))
    ((_ #:length size . parts) (for/vector #:length size #:fill 0 . parts))
    ((_ . parts) (list->vector (for/list . parts)))))

(define-syntax for* (syntax-rules () ((_ clauses . body) (for (#:nested . clauses) . body))))
(define-syntax for*/list (syntax-rules () ((_ clauses . body) (for/list (#:nested . clauses) . body))))
(define-syntax for*/sum (syntax-rules () ((_ clauses . body) (for/sum (#:nested . clauses) . body))))
(define-syntax for*/product (syntax-rules () ((_ clauses . body) (for/product (#:nested . clauses) . body))))
(define-syntax for*/and (syntax-rules () ((_ clauses . body) (for/and (#:nested . clauses) . body))))
(define-syntax for*/or (syntax-rules () ((_ clauses . body) (for/or (#:nested . clauses) . body))))
(define-syntax for*/first (syntax-rules () ((_ clauses . body) (for/first (#:nested . clauses) . body))))
(define-syntax for*/last (syntax-rules () ((_ clauses . body) (for/last (#:nested . clauses) . body))))
(define-syntax for*/hash (syntax-rules () ((_ clauses . body) (for/hash (#:nested . clauses) . body))))
(define-syntax for*/hasheq (syntax-rules () ((_ clauses . body) (for/hasheq (#:nested . clauses) . body))))
(define-syntax for*/hasheqv (syntax-rules () ((_ clauses . body) (for/hasheqv (#:nested . clauses) . body))))

(define-syntax for*/fold
  (syntax-rules ()
    ((_ accumulators clauses . body) (for/fold accumulators (#:nested . clauses) . body))))

(define-syntax for*/vector
  (syntax-rules ()
    ((_ #:length size #:fill fill clauses . body) (for/vector #:length size #:fill fill (#:nested . clauses) . body))
    ((_ #:length size . parts) (for*/vector #:length size #:fill 0 . parts))
    ((_ . parts) (list->vector (for*/list . parts)))))
