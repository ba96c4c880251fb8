//! Guile 3.

pub(super) mod classes;
mod exports;

use smol_str::{SmolStr, format_smolstr};

use super::{Description, Home, Implementation, NOTHING, Quirks};

pub(super) static GUILE: Description = Description {
    title: "Guile",
    forms: "define-module use-modules",
    libraries: "ice-9 guile oop",
    features: "guile guile-2 guile-2.2 guile-3 guile-3.0 r5rs r6rs r7rs exact-closed ieee-float full-unicode ratios \
        srfi-0 srfi-4 srfi-6 srfi-13 srfi-14 srfi-16 srfi-23 srfi-30 srfi-39 srfi-46 srfi-55 srfi-61 srfi-62 srfi-87",
    core: &["guile"],
    exports: &exports::EXPORTS,
    is_listed: true,
    starters: &["scm_boot_guile", "scm_with_guile", "scm_init_guile"],
    unlisted: "compile compile-file spawn openat open-fdes-at symlinkat mkdirat delete-file-at renameat chownat chmodat \
        statat bitvector-copy mkstemp mkdtemp read-syntax quote-syntax use-syntax \
        gexp ungexp ungexp-splicing ungexp-native ungexp-native-splicing",
    openers: "current-module interaction-environment set-current-module primitive-eval eval-string load \
        load-extension dynamic-call include-from-path",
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
    inert: &[
        "ice-9 match",
        "ice-9 rdelim",
        "ice-9 receive",
        "ice-9 regex",
        "ice-9 pretty-print",
        "ice-9 textual-ports",
    ],
    headers: &[
        (0, "call-with-output-string save-module-excursion"),
        (
            1,
            "while catch call-with-values call-with-prompt with-fluids syntax-parameterize match-letrec let/ec pass-if",
        ),
        (3, "let-keywords let-keywords*"),
    ],
    ..NOTHING
};

pub(super) static HOME: Home = Home {
    variables: &["GUILE_LOAD_PATH", "GUILE_SYSTEM_PATH"],
    below_prefix: &["share/guile/3.*", "share/guile/site/3.*", "share/guile/site", "share/guile"],
    commands: &["guile"],
    serves: &[Some(Implementation::Guile)],
    spellings,
    core: &["ice-9", "boot-9"],
    ..Home::NOWHERE
};

/// `(srfi 26)` and `(srfi :26 cut)` are `(srfi srfi-26)`.
fn spellings(name: &[SmolStr]) -> Vec<Vec<SmolStr>> {
    match name {
        [first, number, ..] if first == "srfi" && !number.starts_with("srfi-") => {
            vec![vec![first.clone(), format_smolstr!("srfi-{}", number.trim_start_matches(':'))]]
        }
        _ => vec![name.to_vec()],
    }
}
