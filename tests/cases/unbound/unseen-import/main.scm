(use-modules (somewhere else))
(define (plane-of point) point)
(define (pane-count) (pane-of 1))
(check "once" (plnae-of 2))
;;> reports `plnae-of` unbound-variable

;; Written twice, it is more likely a name than a slip. A short word may be the macro's own.
(define (from x) (list (palne-of x) (palne-of x) (page (form x))))
