(import (scheme base) (scheme read) (queue))
(add-job! (lambda () 'done))
(run-jobs (read))
;;> reports `(run-jobs` wrong-arity
