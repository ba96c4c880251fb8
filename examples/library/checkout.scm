;;; Flow crosses files. Hover `sale` for a lambda of shop/cart.sld, or rename `total` in both files at once.

(import (scheme base) (scheme write) (prefix (shop cart) cart:))

(define sale (cart:percent-off 25))

(write (cart:total '(8 12) sale))
(newline)
