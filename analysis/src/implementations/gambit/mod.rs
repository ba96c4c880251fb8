//! Gambit 4.9.

mod exports;

use super::{Description, KeywordSyntax, NOTHING, Quirks};

pub(super) static GAMBIT: Description = Description {
    title: "Gambit",
    forms: "c-declare c-define-type c-initialize",
    libraries: "gambit",
    keywords: KeywordSyntax::Suffix,
    features: "gambit",
    core: &["gambit"],
    exports: &exports::EXPORTS,
    prefixes: &["##"],
    commands: "gsi gsc gsi-script gsc-script",
    quirks: Quirks::OWN_TOP_LEVEL
        .union(Quirks::REFUSES_OTHER_KEYWORDS)
        .union(Quirks::HANDLERS_MAY_RETURN)
        .union(Quirks::STRING_PORTS_STAY_OPEN)
        .union(Quirks::DEFINITIONS_FIRST)
        .union(Quirks::BODIES_END_IN_EXPRESSIONS)
        .union(Quirks::DEFAULTS_TO_FALSE),
    loaders: "##include ##load",
    rebinders: "##global-var-set!",
    headers: &[(2, "c-lambda")],
    ..NOTHING
};
