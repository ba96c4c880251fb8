//! What the names of Gambit mean.

use crate::builtins::{Habits, Kinds};
use crate::implementations::catalogue::{Exports, Inspectors};
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    shares: "arithmetic-shift bitwise-and bitwise-ior bitwise-not bitwise-xor boolean=? call/cc cons* current-error-port \
        drop eof-object error exact exact-integer-sqrt exact-integer? exit emergency-exit finite? fold fold-right gensym \
        identity inexact infinite? iota last last-pair list-copy list-set! list-tabulate make-list make-parameter nan? \
        square take vector-append vector-copy void",
    inspectors: &[
        Inspectors::giving(Kinds::BOOLEAN, "fx= fx< fx> fx<= fx>= fl= fl< fl> fl<= fl>="),
        Inspectors::giving(
            Kinds::NUMBER,
            "1+ bytevector-length fixnum->flonum fx+ fx- fx* fxabs fxmax fxmin fxand fxior fxxor fxnot fxmodulo \
            fxquotient fxremainder fl+ fl- fl* fl/ flabs flmax flmin flsqrt",
        ),
        Inspectors::giving(Kinds::STRING, "object->string"),
        Inspectors::writing(
            Kinds::UNSPECIFIED,
            "pretty-print pp print println write-string force-output flush-output-port",
        ),
    ],
    habits: Habits::FILLS_WITH_ZERO.union(Habits::COMPARES_FIELDS).union(Habits::READS_FORM_BY_FORM),
    scheme: &[include_str!("definitions.scm"), COMMON],
    ..Exports::NONE
};
