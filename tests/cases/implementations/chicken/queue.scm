(module queue (make-queue front drain)
  (import scheme (chicken base))
  (define-record queue items)
  (define (front q) (queue-items q))
;;> definition `queue-items` = `items)`
  (define (drain q #!key (on-empty void))
    (on-empty)))
;;> hover `on-empty` has `job` lacks `unknown`
