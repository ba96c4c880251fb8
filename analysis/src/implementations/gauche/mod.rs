//! Gauche. We know its syntax, but have no list of its names.

mod exports;

use super::{Description, KeywordSyntax, NOTHING};

pub(super) static GAUCHE: Description = Description {
    forms: "select-module",
    libraries: "gauche",
    symbols: ":optional :key",
    keywords: KeywordSyntax::Prefix,
    features: "gauche r7rs",
    core: &["gauche base"],
    exports: &exports::EXPORTS,
    ..NOTHING
};
