//! What the names of Racket mean.

use crate::builtins::{Habits, Kinds, Purpose};
use crate::implementations::catalogue::{Exports, Inspectors};
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    shares: "add1 sub1 call/cc error exit filter first second third fourth fifth last last-pair gensym identity \
        list* make-list make-parameter symbol<? take drop void vector-map with-output-to-string append-map filter-map \
        partition count take-right drop-right",
    evaluators: "dynamic-require namespace-variable-value namespace-set-variable-value! eval-syntax",
    purposes: &[(Purpose::Formats, "format printf fprintf eprintf eopl:printf")],
    inspectors: &[
        Inspectors::giving(
            Kinds::NUMBER,
            "bitwise-and bitwise-ior bitwise-xor bitwise-not arithmetic-shift 1+ current-seconds \
            current-milliseconds",
        ),
        Inspectors::giving(Kinds::STRING, "string-join string-titlecase"),
        Inspectors::writing(
            Kinds::UNSPECIFIED,
            "printf fprintf eprintf eopl:printf eopl:pretty-print pretty-print pretty-write pretty-display print \
            println displayln writeln write-string flush-output",
        ),
        Inspectors::writing(Kinds::STRING.union(Kinds::UNSPECIFIED), "format"),
    ],
    habits: Habits::FILLS_WITH_ZERO.union(Habits::COMPARES_FIELDS).union(Habits::READS_FORM_BY_FORM),
    primitives: &[],
    scheme: &[include_str!("definitions.scm"), include_str!("loops.scm"), COMMON],
};
