//! The names that need no source file: special forms, builtins, and the libraries that export them.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Meaning;
use super::fixed::{STANDARD_TABLE, define_table};
use crate::builtins::{BuiltinId, PRELUDE_VALUES};
use crate::expand::keyword::{KEYWORDS, Keyword};
use crate::expand::names::{BindingId, BindingKind};
use crate::worlds::Vocabulary;

pub(in crate::expand) struct StandardName {
    pub(in crate::expand) name: &'static str,
    pub(in crate::expand) libraries: &'static [&'static str],
    pub(in crate::expand) kind: BindingKind,
    pub(in crate::expand) meaning: Meaning,
}

/// The libraries of which we know every name.
const COMPLETE_LIBRARIES: &[&str] = &[
    "scheme base",
    "scheme case-lambda",
    "scheme char",
    "scheme complex",
    "scheme cxr",
    "scheme eval",
    "scheme file",
    "scheme inexact",
    "scheme lazy",
    "scheme load",
    "scheme process-context",
    "scheme r5rs",
    "scheme read",
    "scheme repl",
    "scheme time",
    "scheme write",
    "schemeflow base",
    "schemeflow lazy",
    "schemeflow security",
    "srfi 0",
    "srfi 1",
    "srfi 8",
    "srfi 9",
    "srfi 11",
    "srfi 16",
];

/// What `(schemeflow base)` and `(schemeflow lazy)` are made of.
const DIALECT_PARTS: &[&str] = &["scheme base", "srfi 1", "sicp", "schemeflow base", "schemeflow security", "paper"];

const ENVIRONMENT: &str = "An environment for eval.";

/// Standard names whose work the analysis cannot follow.
const UNMODELLED: &[(&str, &[&str], Meaning, &str)] = &[
    ("eval", &["scheme eval", "scheme r5rs"], Meaning::Eval, "Evaluates a datum. It may use or change any global."),
    ("load", &["scheme load", "scheme r5rs"], Meaning::Load, "Evaluates the forms in a file."),
    ("system-global-environment", &["sicp"], Meaning::UnknownValue, ENVIRONMENT),
    ("user-initial-environment", &["sicp"], Meaning::UnknownValue, ENVIRONMENT),
    ("the-environment", &["sicp"], Meaning::Eval, ENVIRONMENT),
    ("default-object?", &["sicp"], Meaning::UnknownValue, "Whether an optional parameter was left out."),
    ("declare", &["sicp"], Meaning::Unknown, "Advice for a compiler."),
];

/// R7RS procedures beyond R5RS that mean the same in every implementation that has them.
const PORTABLE_PROCEDURES: &[&str] = &["call/cc", "error", "exact", "inexact", "exit", "make-list", "boolean=?"];

static STANDARD: LazyLock<Vec<StandardName>> = LazyLock::new(|| {
    let keywords = KEYWORDS.iter().map(|entry| StandardName {
        name: entry.name,
        libraries: entry.libraries,
        kind: BindingKind::Keyword(entry.keyword),
        meaning: Meaning::Keyword(entry.keyword),
    });
    let modelled = BuiltinId::all().filter(|id| UNMODELLED.iter().all(|(name, ..)| *name != id.get().name));
    let builtins = modelled.map(|id| StandardName {
        name: id.get().name,
        libraries: id.get().libraries,
        kind: BindingKind::Builtin(id),
        meaning: Meaning::Builtin(id),
    });
    let values = PRELUDE_VALUES.iter().map(|&(name, libraries, doc)| (name, libraries, Meaning::PreludeValue, doc));
    let others = values.chain(UNMODELLED.iter().copied()).map(|(name, libraries, meaning, doc)| StandardName {
        name,
        libraries,
        kind: BindingKind::StandardValue(doc),
        meaning,
    });
    let all: Vec<StandardName> = keywords.chain(builtins).chain(others).collect();
    define_table(STANDARD_TABLE, all.iter().map(|entry| (entry.name, entry.kind, entry.meaning)));
    all
});

static BY_NAME: LazyLock<FxHashMap<&str, (BindingId, &StandardName)>> =
    LazyLock::new(|| standard_names().rev().map(|(id, entry)| (entry.name, (id, entry))).collect());

pub(in crate::expand) fn standard_names() -> impl DoubleEndedIterator<Item = (BindingId, &'static StandardName)> {
    STANDARD.iter().enumerate().map(|(index, entry)| (BindingId::fixed(STANDARD_TABLE, index), entry))
}

/// The libraries that need no file, as in `(scheme base)`.
pub(crate) fn standard_libraries() -> impl Iterator<Item = String> {
    COMPLETE_LIBRARIES.iter().map(|name| format!("({name})"))
}

/// `library` is its name's parts, with spaces between them.
pub(crate) fn standard_exports(library: &str) -> impl Iterator<Item = &'static str> {
    STANDARD.iter().filter(move |entry| library.contains(' ') && entry.is_exported_by(library)).map(|entry| entry.name)
}

pub(in crate::expand) fn is_complete_library(name: &str) -> bool {
    COMPLETE_LIBRARIES.contains(&name)
}

impl StandardName {
    pub(in crate::expand) fn is_in(&self, library: &str) -> bool {
        self.libraries.contains(&library)
    }

    pub(in crate::expand) fn is_r7rs(&self) -> bool {
        self.libraries.iter().any(|library| library.starts_with("scheme "))
    }

    pub(in crate::expand) fn is_exported_by(&self, library: &str) -> bool {
        match library {
            "schemeflow base" | "schemeflow lazy" => {
                self.meaning != Meaning::Keyword(Keyword::Set) && DIALECT_PARTS.iter().any(|part| self.is_in(part))
            }
            _ => self.is_in(library),
        }
    }

    /// The best library to import for it.
    pub(in crate::expand) fn library(&self) -> Option<&'static str> {
        let mut libraries = self.libraries.iter().map(|&name| if name == "sicp" { "schemeflow base" } else { name });
        let is_importable = |name: &&str| name.contains(' ');
        libraries.clone().filter(is_importable).find(|&name| name != "scheme r5rs").or(libraries.find(is_importable))
    }

    pub(in crate::expand) fn is_hidden(&self) -> bool {
        self.name.starts_with('%') || self.is_in("paper") || self.is_in("host")
    }

    /// Whether it is a form that means the same in each implementation that has one of its name.
    pub(super) fn is_common_form(&self) -> bool {
        matches!(self.meaning, Meaning::Keyword(_)) && (self.is_portable() || self.is_in("host") || self.is_in("sicp"))
    }

    pub(in crate::expand) fn is_portable(&self) -> bool {
        match self.meaning {
            Meaning::Keyword(_) => {
                self.is_r7rs() || self.is_in("other") || matches!(self.name, "receive" | "fluid-let")
            }
            Meaning::Builtin(_) => self.is_in("scheme r5rs") || PORTABLE_PROCEDURES.contains(&self.name),
            Meaning::Eval | Meaning::Load => true,
            _ => false,
        }
    }
}

pub(super) fn standard_binding(name: &str) -> Option<(BindingId, &'static StandardName)> {
    BY_NAME.get(name).copied()
}

/// A standard name that a program may have.
pub(in crate::expand) fn standard_named(name: &str) -> Option<&'static StandardName> {
    standard_binding(name).map(|(_, entry)| entry).filter(|entry| !entry.is_hidden())
}

/// The names of a file that imports nothing.
pub(crate) const VOCABULARY: Vocabulary = Vocabulary {
    has: |name| standard_named(name).is_some(),
    is_peculiar: |name| standard_named(name).is_some_and(|entry| entry.libraries == ["sicp"] && !entry.is_portable()),
};
