//! CHICKEN 5.

use super::portable::COMMON;
use super::{Description, KeywordSyntax};

/// The first words of the libraries from which a module gets `define`.
pub(crate) const CHICKEN_BASES: &str = "scheme chicken r7rs r5rs";

pub(super) static CHICKEN: Description = Description {
    forms: "require-extension import-for-syntax",
    libraries: "chicken",
    symbols: "",
    keywords: KeywordSyntax::Suffix,
    features: "chicken chicken-5 srfi-0 srfi-2 srfi-6 srfi-8 srfi-9 srfi-11 srfi-15 srfi-16 srfi-17 srfi-23 srfi-26 srfi-39",
    core: &["scheme", "chicken base", "chicken syntax"],
    // The `matchable` egg has the same `match` as Guile. So has the portable library that it comes from.
    names: concat!(
        include_str!("names/chicken.txt"),
        "[matchable]\nsyntax match match-lambda match-lambda* match-let match-let* match-letrec\n",
        "[chibi match]\nsyntax match match-lambda match-lambda* match-let match-let* match-letrec\n"
    ),
    shares: "add1 sub1 call/cc current-error-port error exact-integer? exit emergency-exit gensym get-output-string \
        identity make-parameter open-input-string open-output-string symbol-append void with-output-to-string \
        call-with-output-string assert",
    evaluators: "load-relative load-noisily load-library",
    scheme: &[include_str!("scheme/chicken.scm"), COMMON],
    defaults_to_false: true,
};
