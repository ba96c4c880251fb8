#>
int a = 1, b = 2, c = 3, d = 4; /* it's not Scheme ( */
int e = 5, f = 6, g = 7, h = 8;
<#
(module main () (import scheme (chicken foreign))
  (define version (foreign-value "a" int))
  (display (list version missing)))
;;> reports `missing` unbound-variable
