//! What the names of MIT Scheme mean.

use crate::builtins::{Habits, Kinds, Purpose};
use crate::implementations::catalogue::{Exports, Inspectors};
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    evaluators: "environment-lookup environment-assign! environment-define nearest-repl/environment",
    purposes: &[(Purpose::Formats, "format")],
    inspectors: &[
        Inspectors::giving(
            Kinds::BOOLEAN,
            "fx=? fx<? fx>? fx<=? fx>=? fix:= fix:< fix:> fix:<= fix:>= flo:= flo:< flo:> flo:<= flo:>=",
        ),
        Inspectors::giving(
            Kinds::NUMBER,
            "bitwise-and bitwise-ior bitwise-xor bitwise-not arithmetic-shift 1+ -1+ bytevector-length \
            real-time-clock fx+ fx- fx* fxabs fxmax fxmin fxand fxior fxxor fxnot fxquotient fxremainder fxsqrt \
            fxneg fix:+ fix:- fix:* fix:max fix:min fix:and fix:xor fix:not fix:quotient fix:remainder fix:1+ \
            flo:+ flo:- flo:* flo:/ flo:abs flo:max flo:min flo:modulo flo:sqrt",
        ),
        Inspectors::giving(Kinds::STRING, "string-concatenate string-pad-right string-titlecase"),
        Inspectors::writing(
            Kinds::UNSPECIFIED,
            "pretty-print pp write-line write-string flush-output flush-output-port fresh-line",
        ),
        Inspectors::writing(Kinds::STRING.union(Kinds::UNSPECIFIED), "format"),
    ],
    habits: Habits::READS_FORM_BY_FORM,
    scheme: &[COMMON],
    ..Exports::NONE
};
