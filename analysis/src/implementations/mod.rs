//! Other implementations of Scheme, one description each: how it is recognised, its reader syntax, its features, and
//! its forms and procedures.
//!
//! Each has a folder. `names.txt` has what it exports, as `tests/names/list` found it, and `definitions.scm` has our
//! own definitions of the forms and procedures that flow goes through.

mod catalogue;
mod chez;
mod chicken;
mod gambit;
mod gauche;
mod guile;
mod mit;
mod portable;
mod racket;

pub(crate) use catalogue::{Catalogue, Definition, Exports, HostMeaning, HostName, habits_of, is_procedure_somewhere};
pub(crate) use chicken::CHICKEN_BASES;
pub(crate) use portable::{
    BASE_LIBRARIES, DECLARATIONS, FEATURES, FINDERS_BY_NAME, FOREIGN_MARKERS, FOREIGN_PREFIXES, PRINTERS,
};
pub use racket::is_teaching_language;
pub(crate) use racket::language_modules;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Implementation {
    /// The concrete machine.
    Schemeflow,
    Chez,
    Chicken,
    Gambit,
    Gauche,
    Guile,
    Mit,
    /// Any that follows R6RS.
    R6rs,
    Racket,
}

pub(crate) struct Description {
    /// Top-level forms that only it has.
    pub(crate) forms: &'static str,
    /// The first words of libraries that only it has.
    pub(crate) libraries: &'static str,
    /// Words that only it has among parameters.
    pub(crate) symbols: &'static str,
    pub(crate) keywords: KeywordSyntax,
    /// Features that it is sure to have, its name first. Each implementation's own are absent from the others.
    pub(crate) features: &'static str,
    /// The modules that a file has without importing them.
    pub(crate) core: &'static [&'static str],
    pub(crate) exports: &'static Exports,
    /// An optional parameter that has no default and gets no argument is `#f`.
    pub(crate) defaults_to_false: bool,
}

/// How a keyword may be written, besides `#:name`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeywordSyntax {
    HashOnly,
    /// `:name`
    Prefix,
    /// `name:`
    Suffix,
}

impl KeywordSyntax {
    /// The name of the keyword that is written as this symbol is.
    pub(crate) fn read(self, symbol: &str) -> Option<&str> {
        match self {
            Self::HashOnly => None,
            Self::Prefix => symbol.strip_prefix(':').filter(|name| !name.is_empty()),
            Self::Suffix => symbol.strip_suffix(':').filter(|name| !name.is_empty()),
        }
    }
}

const NOTHING: Description = Description {
    forms: "",
    libraries: "",
    symbols: "",
    keywords: KeywordSyntax::HashOnly,
    features: "",
    core: &[],
    exports: &Exports::NONE,
    defaults_to_false: false,
};

pub(crate) fn has_word(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|own| own == word)
}

impl Implementation {
    const ALL: [Self; 9] = [
        Self::Chez,
        Self::Chicken,
        Self::Gambit,
        Self::Gauche,
        Self::Guile,
        Self::Mit,
        Self::Racket,
        Self::R6rs,
        Self::Schemeflow,
    ];

    pub(crate) fn description(self) -> &'static Description {
        match self {
            Self::Schemeflow => &portable::SCHEMEFLOW,
            Self::Chez => &chez::CHEZ,
            Self::Chicken => &chicken::CHICKEN,
            Self::Gambit => &gambit::GAMBIT,
            Self::Gauche => &gauche::GAUCHE,
            Self::Guile => &guile::GUILE,
            Self::Mit => &mit::MIT,
            Self::R6rs => &portable::R6RS,
            Self::Racket => &racket::RACKET,
        }
    }

    /// The one whose description has this sign. R6RS comes last, since the others may have its libraries too.
    pub(crate) fn showing(has_sign: impl Fn(&Description) -> bool) -> Option<Self> {
        Self::ALL.into_iter().find(|implementation| has_sign(implementation.description()))
    }

    /// The one that a feature such as `guile-2` names.
    pub(crate) fn owning(feature: &str) -> Option<Self> {
        let name = feature.split('-').next().filter(|name| !has_word(portable::SHARED_FEATURES, name))?;
        Self::showing(|description| description.features.split(' ').next() == Some(name))
    }

    /// Whether a program that imports nothing has other names in it than in a run.
    pub(crate) fn is_foreign(self) -> bool {
        !matches!(self, Self::Schemeflow | Self::Mit | Self::R6rs)
    }

    /// Whether it has a feature, if we know.
    pub(crate) fn has_feature(self, feature: &str) -> Option<bool> {
        let is_listed = |implementation: Self| has_word(implementation.description().features, feature);
        let is_shared = feature.starts_with("srfi-") || has_word(portable::SHARED_FEATURES, feature);
        match self {
            _ if is_listed(self) => Some(true),
            Self::Schemeflow => Some(false),
            Self::R6rs => None,
            _ => (!is_shared && (Self::ALL.into_iter().any(is_listed) || has_word(portable::RIVALS, feature)))
                .then_some(false),
        }
    }
}
