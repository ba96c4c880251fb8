//! What the names of Gambit mean.

use crate::implementations::catalogue::Exports;
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    names: include_str!("names.txt"),
    shares: "arithmetic-shift bitwise-and bitwise-ior bitwise-not bitwise-xor boolean=? call/cc cons* current-error-port \
        drop eof-object error exact exact-integer-sqrt exact-integer? exit emergency-exit finite? fold fold-right gensym \
        identity inexact infinite? iota last last-pair list-copy list-set! list-tabulate make-list make-parameter nan? \
        square take vector-append vector-copy void",
    scheme: &[include_str!("definitions.scm"), COMMON],
    ..Exports::NONE
};
