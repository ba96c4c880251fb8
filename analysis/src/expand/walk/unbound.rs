//! Names that nothing binds.

use super::Expander;
use super::opaque::MayAssign;
use crate::expand::names::{BindingId, ScopeId};
use crate::expand::scopes::{Dialect, Form, Name, NamePlace, SyntaxShape, Unbound, UnboundNote, sounds_like_definer};
use crate::implementations::{DECLARATIONS, Implementation, has_word};
use crate::worlds::is_global;

/// How the names of macros tend to start.
const SYNTAX_WORDS: [&str; 12] =
    ["with-", "let", "do-", "dolist", "dotimes", "for", "while", "until", "match", "case", "lambda", "loop"];

impl<'a> Expander<'a> {
    pub(super) fn unbound(&mut self, name: Name<'a>, unbound: Unbound, scope: ScopeId) {
        self.env.occurs_unbound(name.form, unbound);
        self.note_missing(name, unbound, scope, NamePlace::Code);
    }

    pub(super) fn note_guessed_call(&mut self, name: Name<'a>, unbound: Unbound, scope: ScopeId) {
        if self.context.opaque_depth > 0 && !self.context.is_broken && self.context.reach == MayAssign::Everything {
            let place = NamePlace::GuessedCall;
            self.env.note(unbound, UnboundNote::Used { origin: name.form.origin, used_in: scope, place });
        }
    }

    pub(super) fn unbound_export(&mut self, name: Name<'a>, unbound: Unbound, top: ScopeId) {
        self.env.occurs_unbound(name.form, unbound);
        self.note_missing(name, unbound, top, NamePlace::Export);
    }

    /// Notes a name that is expanded as the standard's although nothing imports it.
    pub(super) fn check_assumed(&mut self, name: Name<'a>, binding: BindingId, scope: ScopeId) {
        let is_given = || self.task.unit.library.is_none() && self.env.is_core(name.ident);
        if self.env.is_assumed(name.ident, binding, scope) && !is_given() {
            let unbound = Unbound { symbol: name.ident, scope };
            self.note_missing(name, unbound, scope, NamePlace::Code);
        }
    }

    fn note_missing(&mut self, name: Name<'a>, unbound: Unbound, used_in: ScopeId, place: NamePlace) {
        let word = self.env.name(unbound.symbol);
        if self.env.dialect(used_in) == Dialect::Foreign && has_word(DECLARATIONS, word) {
            // It is taken only at top level, and does its work in other places too.
            self.lose_sight(used_in);
        } else if !self.context.is_broken && !self.context.is_guessed {
            self.env.note(unbound, UnboundNote::Used { origin: name.form.origin, used_in, place });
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
                || self.implementation().is_some_and(|own| own.names_primitive(word))
                || self.world.knows_names && self.usage.is_mistaken_procedure(unbound, &mut self.env);
        }
        let is_expression = |operand: Form<'a>| match operand.shape {
            SyntaxShape::List(items) => items.first().is_some_and(|head| head.ident().is_some()),
            shape => !matches!(shape, SyntaxShape::Dotted(_)),
        };
        !sounds_like_definer(word)
            && !SYNTAX_WORDS.iter().any(|start| word.starts_with(start))
            && form.list().is_some()
            && form.operands().iter().all(is_expression)
    }
}
