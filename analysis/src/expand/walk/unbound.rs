//! Names that nothing binds.

use super::Expander;
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Name, Shape, Unbound, sounds_like_definer};
use crate::implementations::Implementation;
use crate::worlds::is_global;

/// How the names of macros tend to start.
const SYNTAX_WORDS: [&str; 12] =
    ["with-", "let", "do-", "dolist", "dotimes", "for", "while", "until", "match", "case", "lambda", "loop"];

impl<'a> Expander<'a> {
    pub(super) fn unbound(&mut self, name: Name<'a>, unbound: Unbound, scope: ScopeId) {
        self.env.occurs_unbound(name.form, unbound);
        if !self.context.is_broken && !self.context.is_guessed {
            self.usage.note_unbound(name.form, unbound, scope);
        }
    }

    /// Whether an unbound name may be the `eval` or `load` of the Scheme that runs the file, if we cannot tell which.
    pub(super) fn may_evaluate(&self, unbound: Unbound) -> bool {
        let name = self.env.name(unbound.symbol);
        self.implementation().is_none()
            && self.world.supplies(name)
            && Implementation::ALL.into_iter().any(|own| own.supplies_evaluator(name))
    }

    /// Whether a form whose operator is unbound is a call, rather than the use of a macro that we cannot see.
    pub(super) fn is_call_of_unbound(&mut self, form: Form<'a>, unbound: Unbound) -> bool {
        if self.is_input() {
            return true;
        }
        let word = self.env.name(unbound.symbol);
        if !is_global(&self.world.globals, word) {
            return self.may_evaluate(unbound)
                || self.world.knows_names && self.usage.is_mistaken_procedure(unbound, &self.env);
        }
        let is_expression = |operand: Form<'a>| match operand.shape {
            Shape::List(items) => items.first().is_some_and(|head| head.ident().is_some()),
            shape => !matches!(shape, Shape::Dotted(_)),
        };
        !sounds_like_definer(word)
            && !SYNTAX_WORDS.iter().any(|start| word.starts_with(start))
            && form.list().is_some()
            && form.operands().iter().all(is_expression)
    }
}
