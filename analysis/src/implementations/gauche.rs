//! Gauche. We know its syntax, but have no list of its names.

use super::portable::COMMON;
use super::{Description, KeywordSyntax, NOTHING};

pub(super) static GAUCHE: Description = Description {
    forms: "select-module",
    libraries: "gauche",
    symbols: ":optional :key",
    keywords: KeywordSyntax::Prefix,
    features: "gauche r7rs",
    core: &["gauche base"],
    names: "[gauche base]\n0+ print format errorf\nsyntax and-let* cut cute let1 let-optionals* rec let/cc begin0\n",
    scheme: &[COMMON],
    ..NOTHING
};
