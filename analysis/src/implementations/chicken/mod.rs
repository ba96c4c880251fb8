//! CHICKEN 5.

mod exports;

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
    exports: &exports::EXPORTS,
    defaults_to_false: true,
};
