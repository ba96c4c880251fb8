(import (chicken blob))
(define key #${09 00
               ff})
(display (list (blob-size key) #${0900} #${}))
