;; The module passes on the exports of others.
(use-modules (shop))
(display (total (lambda (n) n)))
;;> definition `total` = `total price`
