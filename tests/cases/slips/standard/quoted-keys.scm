(define (opcode word)
  (case word
    ('push 1)
    ('pop 2)
    ('quote 3)
;;> reports `('quote` unreachable-branch
    ('pop 4)
;;> reports `('pop` unreachable-branch
    (else 0)))
(display (opcode (read)))
