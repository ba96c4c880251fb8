(DEFINE (Straße) 1)
