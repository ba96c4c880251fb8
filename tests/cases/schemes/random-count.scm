(display (make-initialized-vector (random 3) -))
