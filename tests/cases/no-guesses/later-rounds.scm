;; The first round of the outer loop does not get to the mistake. A later one does.
(import (scheme base) (scheme char) (scheme write))
(define (link! edges size)
  (let outer ((to 0))
    (let inner ((from 0))
      (cond ((= from to) (when (< to size) (outer (+ to 1))))
            (else (vector-set! (vector-ref edges to) from edges)
;;> reports `(vector-ref` wrong-type
                  (inner (+ from 1)))))))
(define (graph size) (link! (make-vector size '()) size))
(graph (string-length (read-line)))
