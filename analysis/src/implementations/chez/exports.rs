//! What the names of Chez Scheme mean.

use crate::builtins::{Habits, Kinds, Purpose};
use crate::implementations::catalogue::{Exports, Inspectors};
use crate::implementations::portable::exports::{COMMON, R6RS_DEFINITIONS, R6RS_SHARES};

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    shares: R6RS_SHARES,
    evaluators: "interpret compile top-level-value set-top-level-value! define-top-level-value load-library load-program",
    purposes: &[(Purpose::Formats, "format printf fprintf")],
    inspectors: &[
        Inspectors::giving(
            Kinds::BOOLEAN,
            "fx= fx< fx> fx<= fx>= fx=? fx<? fx>? fx<=? fx>=? fl= fl< fl> fl<= fl>= fl=? fl<? fl>? fl<=? fl>=?",
        ),
        Inspectors::giving(
            Kinds::NUMBER,
            "bitwise-and bitwise-ior bitwise-xor bitwise-not logand logior logxor lognot ash \
            bitwise-arithmetic-shift bitwise-arithmetic-shift-left bitwise-arithmetic-shift-right div mod div0 \
            mod0 add1 sub1 1+ 1- -1+ bytevector-length fixnum->flonum fx+ fx- fx* fx/ fxabs fxmax fxmin fxand \
            fxior fxxor fxnot fxdiv fxmod fxmodulo fxquotient fxremainder fx1+ fx1- fl+ fl- fl* fl/ flabs flmax \
            flmin fldiv flmod flsqrt",
        ),
        Inspectors::giving(Kinds::STRING, "string-titlecase"),
        Inspectors::writing(
            Kinds::UNSPECIFIED,
            "printf fprintf pretty-print put-string put-char put-datum put-u8 put-bytevector flush-output-port \
            fresh-line",
        ),
        Inspectors::writing(Kinds::STRING.union(Kinds::UNSPECIFIED), "format"),
    ],
    habits: Habits::FILLS_WITH_ZERO.union(Habits::KEEPS_LAST_RESULT).union(Habits::READS_FORM_BY_FORM),
    primitives: &[],
    scheme: &[include_str!("definitions.scm"), R6RS_DEFINITIONS, COMMON],
};
