//! GOOPS's classes and generic functions, in terms of the procedures in `implementations/guile/classes.scm`.
//!
//! The variable of a generic function holds each of its methods, so a call of it calls them all, and each takes only
//! the arguments that may be of its classes.

mod class;
mod generic;
mod method;

pub(in crate::expand::walk) use class::ClassDefinition;
pub(in crate::expand::walk) use method::Method;

use crate::core::{Constant, ExprId};
use crate::expand::names::{BindingId, Role, ScopeId};
use crate::expand::scopes::{Form, Name};
use crate::expand::walk::Expander;
use crate::implementations::class_procedure;
use crate::source_map::Origin;

impl<'a> Expander<'a> {
    fn call_class_procedure(&mut self, name: &str, operands: impl AsRef<[ExprId]>, origin: Origin) -> ExprId {
        let operator = self.core.builtin(class_procedure(name).expect("Guile's catalogue has it"), origin);
        self.core.call(operator, operands, origin)
    }

    fn symbol(&mut self, name: Name<'a>) -> ExprId {
        self.core.constant(Constant::Symbol(self.env.name(name.ident).into()), Origin::Prelude)
    }

    /// The name of the class, if `form` names one that comes with Guile.
    fn built_in_class(&mut self, form: Form<'a>, scope: ScopeId) -> Option<String> {
        let binding: BindingId = self.env.resolve(form.ident()?, scope).ok()?;
        let origin = Some(self.env.names.origin(binding)).filter(|&origin| self.env.is_standard(origin))?;
        self.env.occurs(form, binding, Role::Use);
        Some(self.env.names.bindings[origin].name.to_string())
    }

    /// Has unknown code run `effect`. The engines then take it to happen at any time, and any number of times.
    fn at_any_time(&mut self, effect: ExprId, origin: Origin) -> ExprId {
        let nothing = self.core.unspecified(Origin::Prelude);
        let body = self.core.sequence(vec![effect, nothing], Origin::Prelude);
        let thunk = self.core.thunk(body, Origin::Prelude);
        self.core.unknown(&[thunk], origin)
    }
}
