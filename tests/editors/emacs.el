;;; emacs.el --- Uses shipping.scm as a person would, and writes what Emacs shows to report.json  -*- lexical-binding: t -*-

(require 'json)

(defun wait-for (what condition)
  (let ((deadline (+ (float-time) 60)))
    (while (not (funcall condition))
      (when (> (float-time) deadline)
        (error "Timed out waiting for %s" what))
      (accept-process-output nil 0.05))))

(defun warning-lines (count)
  (let (lines)
    (wait-for (format "%d warnings" count)
              (lambda ()
                (flymake-start)
                (setq lines (cl-loop for diagnostic in (flymake-diagnostics)
                                     when (eq (flymake-diagnostic-type diagnostic) 'eglot-warning)
                                     collect (line-number-at-pos (flymake-diagnostic-beg diagnostic))))
                (= (length lines) count)))
    (sort lines #'<)))

(defun go-after (text)
  (goto-char (point-min))
  (search-forward text))

(defun hover ()
  (let (shown)
    (switch-to-buffer (current-buffer))
    (eglot-hover-eldoc-function (lambda (text &rest _) (setq shown text)))
    (wait-for "the hover" (lambda () shown))
    (substring-no-properties shown)))

(defun definitions ()
  (mapcar (lambda (item)
            (save-excursion
              (goto-char (xref-location-marker (xref-item-location item)))
              (buffer-substring-no-properties (point) (scan-sexps (point) 1))))
          (xref-backend-definitions 'eglot "")))

(find-file "shipping.scm")
;; A batch Emacs has no command loop, so do its part: this is when `eglot-ensure' connects.
(run-hooks 'post-command-hook)
(wait-for "the server" #'eglot-managed-p)

(let ((report
       `((warningLines . ,(warning-lines 2))
         (hoverOnRate . ,(progn (go-after "(if r") (hover)))
         (returnsOfZone . ,(progn (go-after "(case ") (definitions)))
         (warningLinesAfterEdit . ,(progn (go-after "(if rate")
                                          (replace-match "(if (> weight 3)")
                                          (eglot--signal-textDocument/didChange)
                                          (warning-lines 1))))))
  (write-region (json-encode report) nil "report.json"))
(eglot-shutdown (eglot-current-server))
