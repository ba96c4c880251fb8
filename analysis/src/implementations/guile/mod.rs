//! Guile 3.

pub(super) mod classes;
mod exports;

use super::{Description, NOTHING, Quirks};

pub(super) static GUILE: Description = Description {
    title: "Guile",
    forms: "define-module use-modules",
    libraries: "ice-9 guile oop",
    features: "guile guile-2 guile-2.2 guile-3 guile-3.0 r5rs r6rs r7rs exact-closed ieee-float full-unicode ratios \
        srfi-0 srfi-4 srfi-6 srfi-13 srfi-14 srfi-16 srfi-23 srfi-30 srfi-39 srfi-46 srfi-55 srfi-61 srfi-62 srfi-87",
    core: &["guile"],
    exports: &exports::EXPORTS,
    commands: "guile guild guile-tools",
    manifests: "guix.scm hall.scm",
    // Clauses are bodies from 3.0.9 on.
    quirks: Quirks::OWN_TOP_LEVEL
        .union(Quirks::REFUSES_OTHER_KEYWORDS)
        .union(Quirks::CLAUSES_ARE_BODIES)
        .union(Quirks::BODIES_END_IN_EXPRESSIONS)
        .union(Quirks::CHANGES_IMPORTS)
        .union(Quirks::DEFAULTS_TO_FALSE)
        .union(Quirks::NAMED_MODULES),
    extensions: &["guile.sls", "guile.sld", "scm", "sls", "sld", "ss"],
    bundled: "language scripts statprof sxml system texinfo web",
    path_setters: "add-to-load-path",
    loaders: "primitive-load primitive-load-path load-from-path load-in-vicinity load-compiled",
    rebinders: "module-define! module-set! module-add! variable-set!",
    module_finders: "resolve-module",
    extenders: "define-method define-class",
    ..NOTHING
};
