//! What the names of Gauche mean.

use crate::implementations::catalogue::Exports;
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    names: "[gauche base]\n0+ print format errorf\nsyntax and-let* cut cute let1 let-optionals* rec let/cc begin0\n",
    scheme: &[COMMON],
    ..Exports::NONE
};
