(twice (lambda () 'knock)) ; schemeflow: allow unbound-variable
