//! Gauche. We know its syntax, but have no list of its names.

mod exports;

use super::{Description, KeywordSyntax, NOTHING, Quirks};

pub(super) static GAUCHE: Description = Description {
    title: "Gauche",
    forms: "select-module",
    libraries: "gauche",
    symbols: ":optional :key",
    keywords: KeywordSyntax::Prefix,
    features: "gauche r7rs",
    core: &["gauche base"],
    exports: &exports::EXPORTS,
    commands: "gosh gauche-config gauche-package",
    quirks: Quirks::OWN_TOP_LEVEL.union(Quirks::CHANGES_IMPORTS).union(Quirks::OPTIONALS_BEFORE_KEYWORDS),
    extensions: &["scm", "sld"],
    bundled: "binary compat control crypt data dbd dbi dbm file lang math os parser rfc sxml text util www",
    path_setters: "add-load-path",
    headers: &[
        (1, "dolist dotimes while until ecase let/cc unwind-protect rxmatch-case"),
        (2, "let1 rlet1 if-let1 and-let1 match-let1 let-keywords rxmatch-let"),
    ],
    ..NOTHING
};
