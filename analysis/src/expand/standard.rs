//! The names that need no source file: special forms, builtins, and the libraries that export them.

use std::sync::LazyLock;

use super::Expander;
use super::keyword::KEYWORDS;
use super::names::{BindingId, BindingKind, ScopeId};
use super::scope::{Dialect, Ident, Meaning};
use crate::builtins::{BuiltinId, PRELUDE_VALUES};

pub(super) struct Standard {
    pub(super) name: &'static str,
    pub(super) libraries: &'static [&'static str],
    pub(super) kind: BindingKind,
    meaning: Meaning,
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
    ("define-structure", &["sicp"], Meaning::Unknown, "Defines a record type and its procedures."),
    ("declare", &["sicp"], Meaning::Unknown, "Advice for a compiler."),
];

/// R7RS procedures beyond R5RS that mean the same in every implementation that has them.
const PORTABLE_PROCEDURES: &[&str] = &["call/cc", "error", "exact", "inexact", "exit", "make-list", "boolean=?"];

/// Other implementations' ways to run code that we cannot see.
const FOREIGN_EVALUATORS: &str = "primitive-eval eval-string local-eval primitive-load primitive-load-path \
    load-from-path load-extension load-relative load-compiled include-from-path include/resolve current-module \
    slib:eval slib:load slib:load-source slib:eval-load defmacro:eval defmacro:load macro:eval macro:load";

/// Other implementations' common procedures. Knowing that they are not macros lets their operands be analysed.
const FOREIGN_PROCEDURES: &str = "assert format simple-format printf fprintf sprintf pretty-print displayln void catch throw \
    scm-error with-throw-handler raise-exception assertion-violation slib:error slib:warn warn provided? hash-ref \
    hash-set! hash-remove! hash-fold hash-for-each hash-map->list hashq-ref hashq-set! hashq-remove! hashv-ref \
    hashv-set! make-hash make-hashtable make-eq-hashtable make-eqv-hashtable hashtable-ref hashtable-set! assq-ref \
    assv-ref assoc-ref assq-set! assoc-set! acons string-join string-split string-index string-prefix? \
    string-suffix? string-contains string-null? string-concatenate logand logior logxor lognot ash bitwise-and \
    bitwise-ior bitwise-xor make-fluid fluid-ref fluid-set! force-output call-with-output-string \
    with-output-to-string call-with-input-string call-with-prompt abort-to-prompt identity const compose negate \
    add1 sub1 foldl foldr fold-left exists for-all andmap ormap gensym datum->syntax syntax->datum keyword?";

static STANDARD: LazyLock<Vec<Standard>> = LazyLock::new(|| {
    let keywords = KEYWORDS.iter().map(|entry| Standard {
        name: entry.name,
        libraries: entry.libraries,
        kind: BindingKind::Keyword(entry.keyword),
        meaning: Meaning::Keyword(entry.keyword),
    });
    let modelled = BuiltinId::all().filter(|id| UNMODELLED.iter().all(|(name, ..)| *name != id.get().name));
    let builtins = modelled.map(|id| Standard {
        name: id.get().name,
        libraries: id.get().libraries,
        kind: BindingKind::Builtin(id),
        meaning: Meaning::Builtin(id),
    });
    let values = PRELUDE_VALUES.iter().map(|&(name, libraries, doc)| (name, libraries, Meaning::PreludeValue, doc));
    let others = values.chain(UNMODELLED.iter().copied()).map(|(name, libraries, meaning, doc)| Standard {
        name,
        libraries,
        kind: BindingKind::StandardValue(doc),
        meaning,
    });
    keywords.chain(builtins).chain(others).collect()
});

/// Every standard name. Each expansion gives them the same binding ids.
pub(super) fn standard_names() -> impl Iterator<Item = (BindingId, &'static Standard)> {
    STANDARD.iter().enumerate().map(|(index, entry)| (BindingId(index as u32), entry))
}

/// The libraries that need no file, as in `(scheme base)`.
pub(crate) fn standard_libraries() -> impl Iterator<Item = String> {
    COMPLETE_LIBRARIES.iter().map(|name| format!("({name})"))
}

pub(super) fn is_complete_library(name: &str) -> bool {
    COMPLETE_LIBRARIES.contains(&name)
}

impl Standard {
    fn is_in(&self, library: &str) -> bool {
        self.libraries.contains(&library)
    }

    fn is_r7rs(&self) -> bool {
        self.libraries.iter().any(|library| library.starts_with("scheme "))
    }

    pub(super) fn is_exported_by(&self, library: &str) -> bool {
        match library {
            "schemeflow base" | "schemeflow lazy" => {
                self.meaning != Meaning::Keyword(super::Keyword::Set)
                    && DIALECT_PARTS.iter().any(|part| self.is_in(part))
            }
            _ => self.is_in(library),
        }
    }

    /// The best library to import for it.
    pub(super) fn library(&self) -> Option<&'static str> {
        let mut libraries = self.libraries.iter().map(|&name| if name == "sicp" { "schemeflow base" } else { name });
        let is_importable = |name: &&str| name.contains(' ');
        libraries.clone().filter(is_importable).find(|&name| name != "scheme r5rs").or(libraries.find(is_importable))
    }

    fn is_hidden(&self) -> bool {
        self.name.starts_with('%') || self.is_in("paper")
    }

    fn is_portable(&self) -> bool {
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

/// The scopes around a top level, made when first needed.
#[derive(Default)]
pub(super) struct StandardScopes {
    /// The identifier of each standard name.
    idents: Vec<Ident>,
    importless: Option<ScopeId>,
    foreign: Option<ScopeId>,
}

impl Expander<'_> {
    pub(super) fn create_standard_bindings(&mut self) {
        for (_, entry) in standard_names() {
            self.new_binding(entry.name, entry.kind, entry.meaning);
            let ident = self.intern(entry.name);
            self.standard.idents.push(ident);
        }
    }

    pub(super) fn standard_where(&self, keep: impl Fn(&Standard) -> bool) -> Vec<(Ident, BindingId)> {
        let all = standard_names().zip(&self.standard.idents);
        all.filter(|((_, entry), _)| keep(entry)).map(|((binding, _), &ident)| (ident, binding)).collect()
    }

    pub(super) fn is_standard(&self, binding: BindingId) -> bool {
        (binding.0 as usize) < self.standard.idents.len()
    }

    /// The standard names that another implementation can be trusted to share.
    pub(super) fn portable_names(&self) -> Vec<(Ident, BindingId)> {
        self.standard_where(Standard::is_portable)
    }

    fn scope_of(&mut self, names: Vec<(Ident, BindingId)>) -> ScopeId {
        let scope = self.new_top_level(None, Dialect::Importing);
        for (ident, binding) in names {
            self.attach(scope, ident, binding);
        }
        scope
    }

    pub(super) fn prelude_scope(&mut self) -> ScopeId {
        self.scope_of(self.standard_where(|entry| match entry.meaning {
            Meaning::Keyword(_) => entry.is_r7rs() || entry.is_in("sicp"),
            meaning => matches!(meaning, Meaning::Builtin(_)),
        }))
    }

    /// Settles which kind of file a top level is, and so which names it has without importing them.
    pub(super) fn set_dialect(&mut self, top: ScopeId, dialect: Dialect) {
        self.scopes[top].dialect = dialect;
        self.scopes[top].is_open |= dialect == Dialect::Foreign;
        self.names.scopes[top].parent = match dialect {
            Dialect::Importing => None,
            Dialect::Importless => Some(self.importless_scope()),
            Dialect::Foreign => Some(self.foreign_scope()),
        };
    }

    fn importless_scope(&mut self) -> ScopeId {
        let known = self.standard.importless;
        let scope = known.unwrap_or_else(|| self.scope_of(self.standard_where(|entry| !entry.is_hidden())));
        *self.standard.importless.insert(scope)
    }

    fn foreign_scope(&mut self) -> ScopeId {
        if let Some(scope) = self.standard.foreign {
            return scope;
        }
        let scope = self.scope_of(self.portable_names());
        // Elsewhere, one of MIT Scheme's names such as `inc` may well be a macro.
        let builtins = standard_names().filter(|(_, entry)| {
            matches!(entry.meaning, Meaning::Builtin(_)) && !entry.is_hidden() && entry.libraries != ["sicp"]
        });
        let procedures = builtins.map(|(_, entry)| entry.name).chain(FOREIGN_PROCEDURES.split_whitespace());
        let evaluators = FOREIGN_EVALUATORS.split_whitespace().map(|name| (name, Meaning::Eval));
        for (name, meaning) in procedures.map(|name| (name, Meaning::UnknownValue)).chain(evaluators) {
            let ident = self.intern(name);
            if self.bound_in(scope, ident).is_none() {
                let binding = self.new_binding(name, BindingKind::Unknown, meaning);
                self.attach(scope, ident, binding);
            }
        }
        *self.standard.foreign.insert(scope)
    }
}
