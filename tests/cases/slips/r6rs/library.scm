(library (tally)
  (export hits hit! filter remove)
;;> reports `hits` assigned-import
  (import (except (rnrs) remove))
  (define hits 0)
  (define (hit!) (set! hits (+ hits 1)))
  (define (filter items) items)
;;> reports `filter` duplicate-definition
  (define (remove items) items))
