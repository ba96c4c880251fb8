(library (naming) (export prefixed) (import (rnrs))
  (define (prefixed prefix name)
    (datum->syntax name (string->symbol (string-append prefix (symbol->string (syntax->datum name)))))))
