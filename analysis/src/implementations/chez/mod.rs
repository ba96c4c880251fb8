//! Chez Scheme.

mod exports;

use super::{Description, Home, Implementation, NOTHING, Quirks};

pub(super) static CHEZ: Description = Description {
    title: "Chez Scheme",
    libraries: "chezscheme",
    features: "chez chezscheme r6rs",
    core: &["chezscheme"],
    exports: &exports::EXPORTS,
    is_listed: true,
    primitives: &["#%", "#2%", "#3%"],
    openers: "eval interpret compile load define-top-level-value set-top-level-value! define-top-level-syntax",
    aliases: &[("scheme", "chezscheme")],
    commands: "chez chezscheme chez-scheme petite scheme-script",
    quirks: Quirks::OWN_TOP_LEVEL
        .union(Quirks::DEFINITIONS_FIRST)
        .union(Quirks::BODIES_END_IN_EXPRESSIONS)
        .union(Quirks::BARE_CASE_DATA)
        .union(Quirks::ENFORCES_R6RS)
        .union(Quirks::UNICODE_SPACES)
        .union(Quirks::INNER_MODULES)
        .union(Quirks::KEEPS_CORE)
        .union(Quirks::CASE_USES_EQUAL)
        .union(Quirks::STRUCTURES_ARE_VECTORS)
        .union(Quirks::RECORD_FIELDS_IN_A_LIST),
    extensions: &["chezscheme.sls", "ss", "sls", "scm", "sch", "sld"],
    path_setters: "library-directories",
    loaders: "load-program load-library",
    rebinders: "define-top-level-value set-top-level-value!",
    headers: &[
        (0, "critical-section with-interrupts-disabled"),
        (1, "record-case fluid-let-syntax rec"),
        (2, "trace-lambda trace-let"),
    ],
    ..NOTHING
};

pub(super) static HOME: Home = Home {
    variables: &["CHEZSCHEMELIBDIRS"],
    below_prefix: &["share/r6rs", "lib/csv-site", "lib/csv*"],
    commands: &["chez", "chezscheme"],
    serves: &[Some(Implementation::Chez), Some(Implementation::R6rs)],
    ..Home::NOWHERE
};
