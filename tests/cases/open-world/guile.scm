#!/usr/bin/env guile
!#
(define-module (report)
  #:use-module ((srfi srfi-1) #:select (fold))
  #:use-module ((somewhere else) #:select (length (pick . car)))
  #:use-module (oop goops)
  #:export (report verbose))
(define verbose #f)
(define* (report items #:optional (width 80) #:key (fill #f))
  (if (or verbose fill) (length 5) (car width)))
(define-public ((adder n) m) (fold + n m))
(define-syntax toggle!
  (lambda (form) (syntax-case form () ((_) #'(set! armed #t)))))
(define armed #f)
(toggle!)
(display (if armed (report '() 1 #:fill #t) (string->list "abc" 1 2 3)))
;;> reports `(string->list` wrong-arity
(define-method (+ (a <string>) (b <string>)) (string-append a b))
(+ "a" "b")
