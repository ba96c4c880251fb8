//! Which generic function a name stands for, and `define-generic`.

use crate::builtins::Kinds;
use crate::core::ExprId;
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::{BindingId, BindingKind, Role, ScopeId};
use crate::expand::scopes::{Form, Meaning, Name};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{Initialiser, Item, ScannedBody};
use crate::source_map::Origin;

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn scan_generic(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> OrMalformed<'a, ()> {
        let name = form.operands().first().and_then(Name::of).filter(|_| form.operands().len() == 1);
        let name = name.filter(|_| body.home == self.env.top(scope)).ok_or(Malformed::unsupported(form))?;
        self.define_generic(name, self.already_defined(name, scope), form, scope, body);
        Ok(())
    }

    /// What a name means so far. One that the module exports is its own, even before it has a value.
    pub(super) fn already_defined(&self, name: Name<'a>, scope: ScopeId) -> Option<BindingId> {
        let binding = self.env.resolve(name.ident, scope).ok()?;
        let is_hidden = self.env.bindings[binding].home.is_none() && self.modules.own_exports.contains(&name.ident);
        // A name that some other Scheme has is only a guess.
        let is_guess = self.env.is_standard(binding) && self.env.names.bindings[binding].kind == BindingKind::Unknown;
        let is_value = !matches!(self.env.meaning(binding), Meaning::Keyword(_) | Meaning::Macro(_));
        (is_value && !is_hidden && !is_guess).then_some(binding)
    }

    pub(super) fn is_generic(&self, binding: BindingId) -> bool {
        self.env.names.bindings[self.env.names.origin(binding)].kind == BindingKind::Generic
    }

    /// The generic function that a slot's option names. Any other procedure of that name becomes its default.
    pub(super) fn ensure_generic(
        &mut self,
        name: Name<'a>,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> BindingId {
        match self.already_defined(name, scope) {
            Some(binding) if self.is_generic(binding) => {
                self.env.occurs(name.form, binding, Role::Use);
                binding
            }
            previous => {
                let binding = self.define_generic(name, previous, form, scope, body);
                self.env.bindings[binding].expects_use = false;
                binding
            }
        }
    }

    pub(super) fn define_generic(
        &mut self,
        name: Name<'a>,
        previous: Option<BindingId>,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> BindingId {
        // The methods may go to a function that others call too: one that unseen code gave, or one such as `write`.
        let is_shared = match previous.map(|previous| self.env.meaning(previous)) {
            Some(Meaning::Builtin(id)) => id.host().is_none() && id.get().parameter(0) == Some(Kinds::ANY),
            Some(meaning) => matches!(meaning, Meaning::Unknown | Meaning::UnknownValue),
            None => self.modules.has_wild_import && !self.modules.own_exports.contains(&name.ident),
        };
        let kind = if is_shared { BindingKind::Procedure } else { BindingKind::Generic };
        // The name is defined as it is spelled, whichever macro wrote it.
        let target = self.define_variable(Name { ident: self.env.symbol(name.ident), ..name }, form, kind, body);
        self.env.names.bindings[target.binding].kind = kind;
        self.push_item(Item::Define(target, Initialiser::Generic(previous)), form, scope, body);
        target.binding
    }

    pub(in crate::expand::walk) fn generic_value(
        &mut self,
        previous: Option<BindingId>,
        form: Form<'a>,
        scope: ScopeId,
    ) -> ExprId {
        let generic = self.call_class_procedure("%generic", [], form.derived());
        let Some(previous) = previous else { return generic };
        let default = self.value_of(previous, form.derived(), scope);
        self.core.either(generic, default, form.derived())
    }

    /// A module may have Guile merge two generic functions that it imports under one name. Unknown code stands for that.
    pub(in crate::expand::walk) fn merged_generic(
        &mut self,
        present: Option<BindingId>,
        imported: BindingId,
    ) -> Option<BindingId> {
        let both = [present?, imported];
        let [Meaning::Variable(one), Meaning::Variable(other)] = both.map(|it| self.env.meaning(it)) else {
            return None;
        };
        if one == other || !self.is_generic(imported) {
            return None;
        }
        let reads = self.core.variables(&[one, other], Origin::Prelude);
        let merging = self.core.unknown(&reads, Origin::Prelude);
        self.core.program.forms.push(merging);
        Some(self.doubted(imported))
    }
}
