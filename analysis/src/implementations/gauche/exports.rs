//! What the names of Gauche mean.

use crate::builtins::{Kinds, Purpose};
use crate::implementations::catalogue::{Exports, Inspectors};
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    names: "[gauche base]\n0+ print format errorf\nsyntax and-let* cut cute let1 let-optionals* rec let/cc begin0\n",
    purposes: &[(Purpose::Formats, "format errorf")],
    inspectors: &[
        Inspectors::writing(Kinds::UNSPECIFIED, "print"),
        Inspectors::writing(Kinds::STRING.union(Kinds::UNSPECIFIED), "format"),
    ],
    scheme: &[COMMON],
    ..Exports::NONE
};
