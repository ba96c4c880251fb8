//! Binds the names that the user's code introduces.

use super::Expander;
use crate::core::VarId;
use crate::expand::names::{BindingId, BindingKind, ScopeId};
use crate::expand::scopes::{Meaning, Name};

impl<'a> Expander<'a> {
    pub(super) fn bind(&mut self, name: Name<'a>, scope: ScopeId, kind: BindingKind, meaning: Meaning) -> BindingId {
        let binding = self.env.new_binding_at(name, kind, meaning);
        self.env.bindings[binding].home = Some(scope);
        self.env.bindings[binding].is_written = name.form.written().is_some();
        self.env.bindings[binding].expects_use =
            matches!(meaning, Meaning::Variable(_)) && name.form.written().is_some() && !self.context.is_broken;
        self.env.attach(scope, name.ident, binding);
        binding
    }

    /// A pattern has to name a part whether or not it is needed.
    pub(super) fn bind_pattern_variable(&mut self, name: Name<'a>, scope: ScopeId) -> VarId {
        let variable = self.core.new_variable(self.env.name(name.ident), name.form.origin);
        let binding = self.bind(name, scope, BindingKind::Variable, Meaning::Variable(variable));
        self.env.bindings[binding].expects_use = false;
        variable
    }

    /// Binds a parameter or the variable of a `let`.
    pub(super) fn bind_variable(&mut self, name: Name<'a>, scope: ScopeId, kind: BindingKind) -> VarId {
        if self.env.bound_in(scope, name.ident).is_some() {
            let word = self.env.name(name.ident);
            // CHICKEN lets a name come twice, which is of use for those that are ignored.
            let report = if word.starts_with('_') { Self::syntax_error } else { Self::slip };
            report(self, name.form, scope, format!("`{word}` is bound twice here"));
        }
        let variable = self.core.new_variable(self.env.name(name.ident), name.form.origin);
        self.bind(name, scope, kind, Meaning::Variable(variable));
        variable
    }
}
