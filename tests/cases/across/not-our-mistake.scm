;; The library has this mistake whoever calls it, so it is told, and we are not.
(import (scheme base) (queue))
(add-job! (lambda (day) day))
(run-jobs 'monday)
(broken 'monday)
