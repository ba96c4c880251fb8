//! The standard names in one expansion, and the scopes of those that a file has without importing them.

use super::standard::{FOREIGN_EVALUATORS, FOREIGN_PROCEDURES, Standard, standard_names};
use super::syntax::Ident;
use super::{Dialect, Env, Meaning};
use crate::expand::names::{BindingId, BindingKind, ScopeId};

/// The scopes around a top level, made when first needed.
#[derive(Default)]
pub(in crate::expand) struct StandardScopes {
    /// The identifier of each standard name.
    idents: Vec<Ident>,
    importless: Option<ScopeId>,
    foreign: Option<ScopeId>,
}

impl Env<'_> {
    pub(in crate::expand) fn create_standard_bindings(&mut self) {
        for (_, entry) in standard_names() {
            self.new_binding(entry.name, entry.kind, entry.meaning);
            let ident = self.intern(entry.name);
            self.standard.idents.push(ident);
        }
    }

    pub(in crate::expand) fn standard_where(&self, keep: impl Fn(&Standard) -> bool) -> Vec<(Ident, BindingId)> {
        let all = standard_names().zip(&self.standard.idents);
        all.filter(|((_, entry), _)| keep(entry)).map(|((binding, _), &ident)| (ident, binding)).collect()
    }

    pub(in crate::expand) fn is_standard(&self, binding: BindingId) -> bool {
        (binding.0 as usize) < self.standard.idents.len()
    }

    /// The standard names that another implementation can be trusted to share.
    pub(in crate::expand) fn portable_names(&self) -> Vec<(Ident, BindingId)> {
        self.standard_where(Standard::is_portable)
    }

    fn scope_of(&mut self, names: Vec<(Ident, BindingId)>) -> ScopeId {
        let scope = self.new_top_level(None, Dialect::Importing);
        for (ident, binding) in names {
            self.attach(scope, ident, binding);
        }
        scope
    }

    pub(in crate::expand) fn prelude_scope(&mut self) -> ScopeId {
        self.scope_of(self.standard_where(|entry| match entry.meaning {
            Meaning::Keyword(_) => entry.is_r7rs() || entry.is_in("sicp"),
            meaning => matches!(meaning, Meaning::Builtin(_)),
        }))
    }

    /// Settles which kind of file a top level is, and so which names it has without importing them.
    pub(in crate::expand) fn set_dialect(&mut self, top: ScopeId, dialect: Dialect) {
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
