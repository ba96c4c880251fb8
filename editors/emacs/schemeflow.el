;;; schemeflow.el --- Schemeflow for Eglot  -*- lexical-binding: t -*-

;;; Commentary:

;; Load this file from your init file.  Eglot is part of Emacs 29; before that, install it from ELPA.

;;; Code:

(require 'eglot)

(add-to-list 'auto-mode-alist '("\\.s\\(ld\\|ls\\|ps\\|ch\\)\\'" . scheme-mode))
;; Only where no Racket mode has claimed the file.
(add-to-list 'magic-fallback-mode-alist '("#lang \\(?:sicp\\|eopl\\)" . scheme-mode))
(add-to-list 'eglot-server-programs '(scheme-mode . ("schemeflow" "lsp")))
(add-hook 'scheme-mode-hook #'eglot-ensure)

(provide 'schemeflow)
;;; schemeflow.el ends here
