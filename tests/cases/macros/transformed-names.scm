;; What a transformer passes along keeps its place, and what it adds is placed where it is quoted.
(define-macro (flip a b) `(list ,b ,a))
(let ((item 'outer))
  (display (flip (let ((item 'inner)) item) item)))
;;> definition `item`@2 = `item 'inner`
;;> definition `item`@3 = `item 'outer`
;;> hover `item`@3 has `outer` lacks `inner`

(define-macro (with-it value . body) `(let ((it ,value)) ,@body))
(with-it 5 (display it))
;;> definition `it` = `it ,value`
;;> hover `it` has `5`

(define-syntax either
  (er-macro-transformer
   (lambda (form rename compare)
     (let ((kept (rename 'value)))
       `(,(rename 'let) ((,kept ,(cadr form))) (,(rename 'if) ,kept ,kept ,(caddr form)))))))
(let ((value (lambda () 'own)))
  ((either (read) value)))
;;> definition `value` = `value (lambda`

(define-syntax listed
  (ir-macro-transformer (lambda (form inject compare) `(let ((value 1)) (list value ,(cadr form))))))
(let ((value 'own))
  (display (listed value)))
;;> definition `value` = `value 'own`
;;> hover `value` has `own` lacks `1`

(define-macro (define-getter name) `(define (,(symbol-append 'get- name)) ',name))
(define-getter size)
(display (get-size))
;;> definition `get-size` = `(define-getter size)`
