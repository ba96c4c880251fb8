//! The scopes of the names that a file has without importing them, and of those in our own Scheme code.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::fixed::{guessed_procedures, host_bindings};
use super::standard::{StandardName, standard_binding, standard_names};
use super::syntax::{Form, Ident};
use super::{Dialect, Meaning, NameEnv};
use crate::expand::names::{BindingId, ScopeId};
use crate::implementations::Catalogue;

/// The scopes around a top level, made when first needed.
#[derive(Default)]
pub(in crate::expand) struct StandardScopes {
    importless: Option<ScopeId>,
    foreign: Option<ScopeId>,
    prelude: Option<ScopeId>,
    /// The names that the implementation really has without an import. The others there are guesses.
    core: FxHashSet<Ident>,
}

impl<'a> NameEnv<'a> {
    fn with_idents(&mut self, bindings: impl Iterator<Item = BindingId>) -> Vec<(Ident, BindingId)> {
        bindings.map(|binding| (self.intern_fixed(binding), binding)).collect()
    }

    pub(in crate::expand) fn standard_where(
        &mut self,
        keep: impl Fn(&StandardName) -> bool,
    ) -> Vec<(Ident, BindingId)> {
        self.with_idents(standard_names().filter(|(_, entry)| keep(entry)).map(|(binding, _)| binding))
    }

    /// The names in one module of an implementation.
    pub(in crate::expand) fn host_names(
        &mut self,
        (catalogue, module): (&'static Catalogue, Range<usize>),
    ) -> Vec<(Ident, BindingId)> {
        self.with_idents(host_bindings(catalogue, module).iter().copied())
    }

    /// Whether no code of the project binds it.
    pub(in crate::expand) fn is_standard(&self, binding: BindingId) -> bool {
        binding.as_fixed().is_some()
    }

    /// The standard names that another implementation can be trusted to share.
    pub(in crate::expand) fn portable_names(&mut self) -> Vec<(Ident, BindingId)> {
        self.standard_where(StandardName::is_portable)
    }

    fn scope_of(&mut self, names: Vec<(Ident, BindingId)>) -> ScopeId {
        let scope = self.new_top_level(None, Dialect::Importing);
        self.bound.reserve(names.len());
        for (ident, binding) in names {
            self.attach(scope, ident, binding);
        }
        scope
    }

    /// The scope of one of our own Scheme forms. It sees every standard name, and what its catalogue defines.
    pub(in crate::expand) fn prelude_scope(
        &mut self,
        form: Form<'a>,
        catalogue: Option<&'static Catalogue>,
    ) -> ScopeId {
        let shared = self.standard.prelude.filter(|_| catalogue.is_none());
        let scope = shared.unwrap_or_else(|| self.scope_of(Vec::new()));
        self.standard.prelude = self.standard.prelude.or(catalogue.is_none().then_some(scope));
        let hosted = |name: &str| {
            let row = catalogue?.row(name)?;
            Some(host_bindings(catalogue?, row..row + 1)[0])
        };
        let is_visible = |(_, entry): &(BindingId, &StandardName)| match entry.meaning {
            Meaning::Keyword(_) => entry.is_r7rs() || ["sicp", "host", "other"].iter().any(|it| entry.is_in(it)),
            meaning => matches!(meaning, Meaning::Builtin(_)),
        };
        form.for_each_identifier(&mut |_, ident| {
            let name = self.name(ident);
            if self.bound_in(scope, ident).is_none()
                && let Some(binding) =
                    standard_binding(name).filter(is_visible).map(|(id, _)| id).or_else(|| hosted(name))
            {
                self.attach(scope, ident, binding);
            }
        });
        scope
    }

    /// Settles which names a top level has without importing them.
    pub(in crate::expand) fn set_dialect(&mut self, top: ScopeId, dialect: Dialect) {
        self.scopes[top].dialect = dialect;
        self.names.scopes[top].parent = match dialect {
            Dialect::Importing => None,
            Dialect::Importless => Some(self.importless_scope()),
            Dialect::Foreign => Some(self.foreign_scope()),
        };
    }

    /// Adds to the names that a top level has without importing them. A file that imports nothing keeps ours.
    pub(in crate::expand) fn assume(&mut self, names: Vec<(Ident, BindingId)>, top: ScopeId) {
        let Some(scope) = self.names.scopes[top].parent else { return };
        self.standard.core.extend(names.iter().map(|&(ident, _)| ident));
        for (ident, binding) in names {
            if self.bound_in(scope, ident).is_none_or(|known| known != binding && self.dialect(top) == Dialect::Foreign)
            {
                self.attach(scope, ident, binding);
            }
        }
    }

    /// Whether a program has this name from its implementation. A library has only what it imports.
    pub(in crate::expand) fn is_core(&self, ident: Ident) -> bool {
        self.standard.core.contains(&ident)
    }

    /// Whether a written name has this meaning although nothing imports it.
    pub(in crate::expand) fn is_assumed(&self, ident: Ident, binding: BindingId, scope: ScopeId) -> bool {
        self.dialect(scope) == Dialect::Foreign
            && self.is_standard(binding)
            && self.symbol(ident) == ident
            && self.bound_in(self.top(scope), ident).is_none()
    }

    fn importless_scope(&mut self) -> ScopeId {
        let scope = self.standard.importless.unwrap_or_else(|| {
            let names = self.standard_where(|entry| !entry.is_hidden());
            self.scope_of(names)
        });
        *self.standard.importless.insert(scope)
    }

    fn foreign_scope(&mut self) -> ScopeId {
        let scope = self.standard.foreign.unwrap_or_else(|| {
            let guessed = self.with_idents(guessed_procedures().iter().copied());
            let names = [guessed, self.host_names(Catalogue::of_any()), self.portable_names()].concat();
            self.scope_of(names)
        });
        *self.standard.foreign.insert(scope)
    }
}
