;; A name that ends in a question mark may give more than a boolean, and a string holds bytes.
(import (chicken base) (chicken file) (chicken keyword))
(define folder (directory-exists? "."))
(when folder (print (string-length folder)))
(define is-keyword (keyword? folder))
;;> hover `is-keyword` has `boolean` lacks `unknown`
