//! What the names of CHICKEN mean.

use crate::implementations::catalogue::Exports;
use crate::implementations::portable::exports::COMMON;

pub(super) static EXPORTS: Exports = Exports {
    // The `matchable` egg has the same `match` as Guile. So has the portable library that it comes from.
    names: concat!(
        include_str!("names.txt"),
        "[matchable]\nsyntax match match-lambda match-lambda* match-let match-let* match-letrec\n",
        "[chibi match]\nsyntax match match-lambda match-lambda* match-let match-let* match-letrec\n"
    ),
    shares: "add1 sub1 call/cc current-error-port error exact-integer? exit emergency-exit gensym get-output-string \
        identity make-parameter open-input-string open-output-string symbol-append void with-output-to-string \
        call-with-output-string assert",
    evaluators: "load-relative load-noisily load-library",
    scheme: &[include_str!("definitions.scm"), COMMON],
};
