//! CHICKEN 5.

mod exports;

use super::{Description, KeywordSyntax, NOTHING, Quirks};

/// The first words of the libraries from which a module gets `define`.
pub(crate) const CHICKEN_BASES: &str = "scheme chicken r7rs r5rs";

pub(super) static CHICKEN: Description = Description {
    title: "CHICKEN",
    forms: "require-extension import-for-syntax",
    libraries: "chicken",
    keywords: KeywordSyntax::Suffix,
    features: "chicken chicken-5 srfi-0 srfi-2 srfi-6 srfi-8 srfi-9 srfi-11 srfi-15 srfi-16 srfi-17 srfi-23 srfi-26 srfi-39",
    core: &["scheme", "chicken base", "chicken syntax"],
    exports: &exports::EXPORTS,
    prefixes: &["##sys#", "##core#"],
    commands: "csi csc chicken-csi chicken-csc chicken-install",
    manifests: ".egg .release-info",
    quirks: Quirks::OWN_TOP_LEVEL
        .union(Quirks::LOOPS_ARE_BODIES)
        .union(Quirks::CHANGES_IMPORTS)
        .union(Quirks::KEEPS_CORE)
        .union(Quirks::DEFAULTS_TO_FALSE)
        .union(Quirks::RECORD_FIELDS_IN_A_ROW),
    loaders: "load-relative load-noisily",
    ..NOTHING
};
