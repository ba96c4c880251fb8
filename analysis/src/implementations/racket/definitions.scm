;;; Racket, and the language of Essentials of Programming Languages.

(define-syntax time
  (syntax-rules ()
    ((_ body ...) (let () body ...))))

(define eopl:error error)
(define raise-user-error error)
(define raise-argument-error error)
(define foldl fold)
(define foldr fold-right)
(define build-list list-tabulate)
(define findf find)
(define memf find-tail)
(define filter-not remove)
(define empty? null?)
(define cons? pair?)
(define rest cdr)

(define (always? _) #t)
(define (list-of test) (lambda (xs) (and (list? xs) (every test xs) #t)))
(define (maybe test) (lambda (x) (or (not x) (test x))))
