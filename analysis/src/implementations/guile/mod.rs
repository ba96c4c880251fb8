//! Guile 3.

mod exports;

use super::{Description, NOTHING};

pub(super) static GUILE: Description = Description {
    forms: "define-module use-modules",
    libraries: "ice-9 guile oop",
    features: "guile guile-2 guile-2.2 guile-3 guile-3.0 r5rs r6rs r7rs exact-closed ieee-float full-unicode ratios \
        srfi-0 srfi-4 srfi-6 srfi-13 srfi-14 srfi-16 srfi-23 srfi-30 srfi-39 srfi-46 srfi-55 srfi-61 srfi-62 srfi-87",
    core: &["guile"],
    exports: &exports::EXPORTS,
    defaults_to_false: true,
    ..NOTHING
};
