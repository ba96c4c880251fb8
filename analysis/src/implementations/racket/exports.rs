//! What the names of Racket mean.

use crate::implementations::catalogue::Exports;
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    shares: "add1 sub1 call/cc error exit filter first second third fourth fifth last last-pair gensym identity \
        list* make-list make-parameter symbol<? take drop void vector-map with-output-to-string append-map filter-map \
        partition count take-right drop-right",
    evaluators: "dynamic-require namespace-variable-value namespace-set-variable-value! eval-syntax",
    scheme: &[include_str!("definitions.scm"), COMMON],
};
