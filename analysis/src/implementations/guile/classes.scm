;;; GOOPS, as far as flow goes.
;;;
;;; A class's head is its name. Its body has the names of all its classes, a procedure that adds its slots to a list,
;;; and one that fills them in. An instance's head does for unknown code what its class could, and its body is a list of
;;; slots. A slot is its name and a list of its value, which is empty while it has none.

(define (%class? value)
  (and (%instance? value) (symbol? (%instance-head value))))

(define (%has-slots? value)
  (and (%instance? value) (procedure? (%instance-head value))))

(define (%maker fill!)
  (lambda (instance arguments)
    (when %initialiser (%initialiser instance arguments))
    (fill! instance arguments)))

(define (%class name supers add-slots fill!)
  (let loop ((rest supers) (names (list name)))
    (cond ((null? rest)
           (let ((class (%instance '<class> '() name (vector names add-slots fill! (%maker fill!)))))
             (set! %definition class)
             class))
          ((%class? (car rest)) (loop (cdr rest) (append (vector-ref (%instance-body (car rest)) 0) names)))
          (else (%unknown-class supers fill!)))))

(define (%unknown-class . parts)
  (%host parts (%maker values)))

(define (make class . arguments)
  (if (and (%class? class) (not %is-governed))
      (let* ((parts (%instance-body class))
             (instance (%instance (%instance-head class)
                                  (list-copy (vector-ref parts 0))
                                  (vector-ref parts 3)
                                  ((vector-ref parts 1) (list (cons #f (list (vector-ref parts 2))))))))
        (set! %latest-instance instance)
        (initialize instance arguments)
        instance)
      (%host class arguments)))

(define (make-instance class . arguments) (apply make class arguments))

;; The slot that has no name holds the procedure that fills in the others.
(define (initialize instance arguments)
  (let ((method %initialiser))
    (cond ((and method (%elsewhere?)) (method instance arguments))
          ((%has-slots? instance) ((cadr (assq #f (%instance-body instance))) instance arguments))
          (else (%host instance arguments)))))

;; A method may have set the slot already, and a subclass may give it another value.
(define (%fill-slot! instance name held)
  (when (and held (%elsewhere?))
    (slot-set! instance name (car held))))

(define (slot-ref instance name)
  (if (%has-slots? instance)
      (cadr (assq name (%instance-body instance)))
      (%host instance name)))

(define (slot-set! instance name value)
  (if (%has-slots? instance)
      (set-cdr! (assq name (%instance-body instance)) (list value))
      (%host instance name value))
  (%unspecified value))

;; With the class, unknown code can make instances, but cannot get at this one.
(define (class-of value)
  (%host (and (%has-slots? value) (%instance-head value))))

;; These lead from a class to others and to methods, which unknown code may then use.
(define (%reflect . arguments)
  (%host arguments (lambda () %definition)))

(define (class-direct-methods class) (%reflect class))
(define (class-methods class) (%reflect class))
(define (class-direct-subclasses class) (%reflect class))
(define (class-subclasses class) (%reflect class))
(define (slot-definition-getter slot) (%reflect slot))
(define (slot-definition-setter slot) (%reflect slot))
(define (slot-definition-accessor slot) (%reflect slot))

(define (get-keyword keyword arguments . default)
  (let ((found (%after-keyword keyword arguments)))
    (%one-of (if found (car found) (and (pair? default) (car default))))))

;; The variable of a generic function holds each of its methods, and this procedure, which stands for the function
;; itself. No call takes its second clause. Unknown code that gets it does, and may then have added any method.
(define (%generic)
  (define is-open #f)
  (define generic-function
    (case-lambda
      (arguments (if (or is-open %is-governed) (%host arguments) (%any-element '())))
      (() (set! is-open #t))))
  generic-function)
