//! Gambit 4.9.

mod exports;

use super::{Description, KeywordSyntax, NOTHING};

pub(super) static GAMBIT: Description = Description {
    forms: "##namespace ##include",
    libraries: "gambit",
    keywords: KeywordSyntax::Suffix,
    features: "gambit",
    core: &["gambit"],
    exports: &exports::EXPORTS,
    defaults_to_false: true,
    ..NOTHING
};
