//! What the names of Guile mean.

use crate::builtins::{Habits, Kinds, Purpose};
use crate::implementations::catalogue::{Exports, Inspectors};
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    shares: "1+ 1- call/cc call-with-input-string call-with-output-string close-port cons* current-error-port error \
        exact-integer-sqrt exact-integer? exit filter gensym get-output-string identity iota last-pair list-copy \
        list-head make-list make-parameter open-input-string open-output-string append! reverse! sort sort! \
        string-join string-null? string-prefix? string-suffix? string-upcase string-downcase symbol-append \
        vector-copy with-exception-handler with-output-to-string delete delete! delq",
    evaluators: "primitive-eval eval-string primitive-load primitive-load-path load-from-path load-extension \
        load-compiled load-in-vicinity include-from-path module-ref module-set! module-variable module-local-variable \
        module-for-each module-map module-obarray module-symbol-binding module-define! nested-ref local-ref \
        resolve-interface resolve-module",
    purposes: &[(Purpose::Formats, "format simple-format"), (Purpose::Finds, "assq-ref assv-ref assoc-ref")],
    inspectors: &[
        Inspectors::giving(Kinds::NUMBER, "logand logior logxor lognot ash"),
        Inspectors::giving(
            Kinds::STRING,
            "string-concatenate string-concatenate-reverse string-pad string-pad-right string-take \
            string-drop string-take-right string-drop-right string-titlecase string-reverse",
        ),
        Inspectors::writing(
            Kinds::UNSPECIFIED,
            "pretty-print write-line put-string put-char put-u8 put-bytevector force-output truncated-print",
        ),
        Inspectors::writing(Kinds::STRING.union(Kinds::UNSPECIFIED), "format simple-format"),
    ],
    habits: Habits::COMPARES_FIELDS.union(Habits::MODIFIERS_GIVE_VALUE).union(Habits::READS_FORM_BY_FORM),
    scheme: &[include_str!("definitions.scm"), COMMON],
};
