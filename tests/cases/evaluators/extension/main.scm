;; What a module loads as a part of itself gets at that module and what it imports, and at no other.
(use-modules (native) (steps) (timing))
(twice (lambda () (beep)))
(timed (lambda () (beep)))
