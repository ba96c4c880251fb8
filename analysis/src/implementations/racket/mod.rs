//! Racket, as far as teaching code uses it.

mod exports;

use super::{Description, NOTHING, Quirks};

pub(super) static RACKET: Description = Description {
    title: "Racket",
    forms: "define-datatype",
    features: "racket",
    core: &["eopl"],
    exports: &exports::EXPORTS,
    is_listed: true,
    quirks: Quirks::OWN_TOP_LEVEL
        .union(Quirks::REFUSES_OTHER_KEYWORDS)
        .union(Quirks::CLAUSES_ARE_BODIES)
        .union(Quirks::LOOPS_ARE_BODIES)
        .union(Quirks::UNICODE_SPACES)
        .union(Quirks::CASE_USES_EQUAL)
        .union(Quirks::FREE_KEYWORDS)
        .union(Quirks::FILE_MODULES)
        .union(Quirks::CONSTRUCTOR_PATTERNS)
        .union(Quirks::STRUCTS),
    loaders: "load-relative",
    rebinders: "namespace-set-variable-value!",
    headers: &[
        (
            1,
            "for for* for/list for*/list for/vector for/sum for/and for/or for/hash for/first for/last let/cc let/ec module+ struct match* with-handlers syntax-parse",
        ),
        (2, "for/fold for*/fold module module* cases"),
    ],
    ..NOTHING
};

/// The modules that a language has, given as its `#lang` line or its `module` form names it.
pub(crate) fn language_modules(language: &str) -> &'static [&'static str] {
    match language {
        _ if language.contains("eopl") => &["eopl"],
        "mzscheme" => &["mzscheme"],
        "racket/base" | "scheme/base" => &["racket/base"],
        "racket" | "scheme" => {
            &["racket/base", "racket/list", "racket/string", "racket/match", "racket/function", "racket/pretty"]
        }
        _ => &[],
    }
}

/// Whether [`language_modules`] gives all of its names.
pub(crate) fn is_listed_language(language: &str) -> bool {
    language.contains("eopl") || matches!(language, "mzscheme" | "racket/base")
}

/// Whether a text starts with a `#lang` line that names the language of SICP or of EOPL.
pub fn is_teaching_language(text: &str) -> bool {
    let lines = text.lines().map(|line| line.trim_start_matches(['\u{feff}', '\u{fffd}']).trim());
    let first = lines.into_iter().find(|line| line.starts_with(['#', '(']) && !line.starts_with("#|"));
    let language = first.and_then(|line| line.strip_prefix("#lang"));
    language.is_some_and(|language| language.contains("sicp") || language.contains("eopl"))
}
