//! Guile 3.

use super::portable::COMMON;
use super::{Description, NOTHING};

pub(super) static GUILE: Description = Description {
    forms: "define-module use-modules",
    libraries: "ice-9 guile oop",
    features: "guile guile-2 guile-2.2 guile-3 guile-3.0 r5rs r6rs r7rs exact-closed ieee-float full-unicode ratios \
        srfi-0 srfi-4 srfi-6 srfi-13 srfi-14 srfi-16 srfi-23 srfi-30 srfi-39 srfi-46 srfi-55 srfi-61 srfi-62 srfi-87",
    core: &["guile"],
    names: include_str!("names/guile.txt"),
    shares: "1+ 1- call/cc call-with-input-string call-with-output-string close-port cons* current-error-port error \
        exact-integer-sqrt exact-integer? exit filter gensym get-output-string identity iota last-pair list-copy \
        list-head make-list make-parameter open-input-string open-output-string append! reverse! sort sort! \
        string-join string-null? string-prefix? string-suffix? string-upcase string-downcase symbol-append \
        vector-copy with-exception-handler with-output-to-string delete delete! delq",
    evaluators: "primitive-eval eval-string primitive-load primitive-load-path load-from-path load-extension \
        load-compiled load-in-vicinity include-from-path module-ref module-set! module-variable module-local-variable \
        module-for-each module-map module-obarray module-symbol-binding module-define! nested-ref local-ref",
    scheme: &[include_str!("scheme/guile.scm"), COMMON],
    defaults_to_false: true,
    ..NOTHING
};
