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
mod homes;
mod mit;
mod portable;
mod racket;
mod transformers;

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use catalogue::{Catalogue, CatalogueForm, Exports, HostMeaning, HostName, habits_of};
pub(crate) use catalogue::{is_name_somewhere, is_procedure_somewhere, may_be_unlisted};
pub(crate) use chicken::CHICKEN_BASES;
pub(crate) use chicken::import_files::compiled_exports;
pub use chicken::import_files::{import_library_text, is_import_library};
pub(crate) use guile::classes::{CLASS_GLOBALS, class_procedure};
pub use homes::Home;
pub(crate) use portable::{
    BASE_LIBRARIES, BUILT_IN_LIBRARIES, DECLARATIONS, EVALUATORS_OF_DATA, FEATURES, FINDERS_BY_NAME, FOREIGN_MARKERS,
    FOREIGN_PREFIXES, INERT_SRFIS, LARGE_LIBRARIES, LIBRARY_EXTENSIONS, MODULE_LOOKUPS, PLAIN_DEFINERS, PRINTERS,
};
pub use racket::is_teaching_language;
pub(crate) use racket::{is_listed_language, language_modules};
pub(crate) use transformers::{
    Convention, DERIVED_SYNTAX_FORMS, SyntaxProcedure, definitions_for_syntax, stand_in_for,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    pub(crate) title: &'static str,

    /// Top-level forms that only it has.
    pub(crate) forms: &'static str,
    /// The first words of libraries that only it has.
    pub(crate) libraries: &'static str,
    /// Words that only it has among parameters.
    pub(crate) symbols: &'static str,
    /// How names start that only it has.
    pub(crate) prefixes: &'static [&'static str],
    /// The programs that run or compile it.
    pub(crate) commands: &'static str,
    /// How the names of its packages' manifests end.
    pub(crate) manifests: &'static str,

    pub(crate) keywords: KeywordSyntax,
    pub(crate) quirks: Quirks,
    /// Features that it is sure to have, its name first. Each implementation's own are absent from the others.
    pub(crate) features: &'static str,
    /// The modules that a file has without importing them.
    pub(crate) core: &'static [&'static str],
    pub(crate) exports: &'static Exports,
    /// Its releases have the names of `exports` and hardly any others, so that a name which is not there is a mistake.
    pub(crate) is_listed: bool,
    /// Names that only some releases have, or that are there only on demand.
    pub(crate) unlisted: &'static str,
    /// How a name starts that is always one of its procedures.
    pub(crate) primitives: &'static [&'static str],
    /// Procedures beside the loaders that may give any name to the top level that is being loaded.
    pub(crate) openers: &'static str,
    /// The functions by which a program in C starts it. Such a program may give names to every module.
    pub(crate) starters: &'static [&'static str],
    /// Second names of its modules.
    pub(crate) aliases: &'static [(&'static str, &'static str)],

    /// What follows a library's name in that of its file, best first.
    pub(crate) extensions: &'static [&'static str],
    /// The first words of further libraries that come with it.
    pub(crate) bundled: &'static str,
    /// Procedures that add a folder to those in which libraries are looked for.
    pub(crate) path_setters: &'static str,
    /// Procedures beside `load` that evaluate a file.
    pub(crate) loaders: &'static str,
    /// Procedures that define or assign a global whose name they get as data.
    pub(crate) rebinders: &'static str,
    /// Procedures that give a module with all its private names.
    pub(crate) module_finders: &'static str,
    /// Forms that add a case to a builtin, for every module.
    pub(crate) extenders: &'static str,
    /// Its libraries whose loading does nothing but give names.
    pub(crate) inert: &'static [&'static str],
    /// Its forms that are indented as having a body, by how many operands stand before it.
    pub(crate) headers: &'static [(usize, &'static str)],
}

bitflags::bitflags! {
    /// Where its forms differ from the standard's, or from other implementations' of the same name.
    #[derive(Clone, Copy)]
    pub(crate) struct Quirks: u32 {
        /// A file that imports nothing has its names, not those of our dialect.
        const OWN_TOP_LEVEL = 1;
        /// Its top level keeps those names even after an import of the standard's.
        const KEEPS_CORE = 1 << 1;
        const FOLDS_CASE = 1 << 2;
        const CASE_USES_EQUAL = 1 << 3;
        /// An optional parameter that has no default and gets no argument is `#f`.
        const DEFAULTS_TO_FALSE = 1 << 4;
        /// A keyword parameter or argument stands anywhere, and a parameter with a default needs no marker.
        const FREE_KEYWORDS = 1 << 5;
        /// Optional parameters take their arguments before any keyword is looked for.
        const OPTIONALS_BEFORE_KEYWORDS = 1 << 6;
        /// Each file is a module, which others `require` by its path and cannot change.
        const FILE_MODULES = 1 << 7;
        /// `define-module` and `use-modules` are as in Guile.
        const NAMED_MODULES = 1 << 8;
        /// A `match` pattern names its constructor, as in `(list a b)`.
        const CONSTRUCTOR_PATTERNS = 1 << 9;
        const STRUCTURES_ARE_VECTORS = 1 << 10;
        /// `(define-record name (field ...))`
        const RECORD_FIELDS_IN_A_LIST = 1 << 11;
        /// `(define-record name field ...)`, with setters such as `name-field-set!`.
        const RECORD_FIELDS_IN_A_ROW = 1 << 12;
        /// `struct` and `define-struct`, with parents and options.
        const STRUCTS = 1 << 13;
        const SET_YIELDS_OLD = 1 << 14;
        /// Whatever Unicode calls white space separates data.
        const UNICODE_SPACES = 1 << 15;
        /// Definitions may stand in a clause of `cond` or `case`, and in `when` and `unless`.
        const CLAUSES_ARE_BODIES = 1 << 16;
        /// Definitions may stand among the commands of `do`.
        const LOOPS_ARE_BODIES = 1 << 17;
        /// No definition may follow an expression in a body.
        const DEFINITIONS_FIRST = 1 << 18;
        const BODIES_END_IN_EXPRESSIONS = 1 << 19;
        /// A `case` clause may have one datum in place of a list.
        const BARE_CASE_DATA = 1 << 20;
        /// `set!` may change an imported variable, and a definition may take an imported name.
        const CHANGES_IMPORTS = 1 << 21;
        /// It holds R6RS libraries and programs to that standard's rules for names.
        const ENFORCES_R6RS = 1 << 22;
        /// What a handler returns is the value of the `error` or `raise` that called it.
        const HANDLERS_MAY_RETURN = 1 << 23;
        /// A string port still works once it is closed.
        const STRING_PORTS_STAY_OPEN = 1 << 24;
        /// It is an error to pass a keyword that a procedure with keyword parameters does not name.
        const REFUSES_OTHER_KEYWORDS = 1 << 25;
        /// `module` and `import` may stand in any body, and a module sees the names around it.
        const INNER_MODULES = 1 << 26;
    }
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

pub(crate) fn write_keyword(name: &str, scheme: Option<Implementation>) -> String {
    match scheme.map_or(KeywordSyntax::HashOnly, |scheme| scheme.description().keywords) {
        KeywordSyntax::HashOnly => format!("#:{name}"),
        KeywordSyntax::Prefix => format!(":{name}"),
        KeywordSyntax::Suffix => format!("{name}:"),
    }
}

const NOTHING: Description = Description {
    title: "",
    forms: "",
    libraries: "",
    symbols: "",
    prefixes: &[],
    commands: "",
    manifests: "",
    keywords: KeywordSyntax::HashOnly,
    quirks: Quirks::empty(),
    features: "",
    core: &[],
    exports: &Exports::NONE,
    is_listed: false,
    unlisted: "",
    primitives: &[],
    openers: "",
    starters: &[],
    aliases: &[],
    extensions: LIBRARY_EXTENSIONS,
    bundled: "",
    path_setters: "",
    loaders: "",
    rebinders: "",
    module_finders: "",
    extenders: "",
    inert: &[],
    headers: &[],
};

/// Whether a file in C starts a Scheme which it may give names to.
pub fn embeds_scheme(text: &str) -> bool {
    Implementation::showing(|it| it.starters.iter().any(|starter| text.contains(starter))).is_some()
}

pub(crate) fn has_word(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|own| own == word)
}

impl Implementation {
    pub(crate) const ALL: [Self; 9] = [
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

    /// The one whose description has this word in one of its lists.
    pub(crate) fn listing(word: &str, list: fn(&Description) -> &'static str) -> Option<Self> {
        Self::showing(|description| has_word(list(description), word))
    }

    /// As its makers write it.
    pub fn title(self) -> &'static str {
        self.description().title
    }

    pub(crate) fn has(self, quirks: Quirks) -> bool {
        self.description().quirks.contains(quirks)
    }

    /// Whether a file has this name without importing anything.
    pub(crate) fn supplies(self, name: &str) -> bool {
        self.core_names().contains_key(name)
    }

    /// Whether it has this name without an import, and not for a procedure or a value.
    pub(crate) fn supplies_syntax(self, name: &str) -> bool {
        matches!(self.core_names().get(name), Some(HostMeaning::Syntax | HostMeaning::Macro(_)))
    }

    /// Whether it has, without an import, a procedure of this name that can reach every global.
    pub(crate) fn supplies_evaluator(self, name: &str) -> bool {
        matches!(self.core_names().get(name), Some(HostMeaning::Evaluator))
    }

    pub(crate) fn is_opener(self, name: &str) -> bool {
        static OPENERS: [OnceLock<FxHashSet<&str>>; Implementation::ALL.len()] =
            [const { OnceLock::new() }; Implementation::ALL.len()];
        let Description { openers, loaders, .. } = self.description();
        let all = || [openers, loaders].into_iter().flat_map(|words| words.split_ascii_whitespace()).collect();
        OPENERS[self as usize].get_or_init(all).contains(name)
    }

    pub(crate) fn names_primitive(self, name: &str) -> bool {
        self.description().primitives.iter().any(|prefix| name.starts_with(prefix))
    }

    fn core_names(self) -> &'static FxHashMap<&'static str, HostMeaning> {
        static CORES: [OnceLock<FxHashMap<&str, HostMeaning>>; Implementation::ALL.len()] =
            [const { OnceLock::new() }; Implementation::ALL.len()];
        let read = || {
            let modules = self.description().core.iter().filter_map(|module| Catalogue::find(module, Some(self)));
            modules.flat_map(|(catalogue, rows)| &catalogue.names[rows]).map(|it| (it.name, it.meaning)).collect()
        };
        CORES[self as usize].get_or_init(read)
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
