//! The operands of an opaque form, taken for ordinary code.
//!
//! The macro around them very probably keeps their meaning. That is enough for navigation, and for adding calls that
//! may happen. It never takes a possibility away, and no finding rests on it.

use super::MayAssign;
use crate::core::{Expr, ExprId};
use crate::expand::limits::DEPTH_LIMIT;
use crate::expand::names::ScopeId;
use crate::expand::scopes::Form;
use crate::expand::walk::body::ScannedBody;
use crate::expand::walk::{Expander, FormContext};

/// Each opaque form searches all that it holds, so guessing inside guesses takes quadratic time.
const MAX_OPAQUE_DEPTH: usize = 12;
const MAX_GUESSED_OPERANDS: usize = 2_000;

/// The core levels that a guess puts around an operand.
const LEVELS_PER_GUESS: usize = 10;

impl<'a> Expander<'a> {
    pub(super) fn can_guess(&self, form: Form<'a>) -> bool {
        form.head().is_some()
            && form.children().len() <= MAX_GUESSED_OPERANDS
            && self.context.opaque_depth < MAX_OPAQUE_DEPTH
            && self.context.depth < DEPTH_LIMIT / 2
    }

    /// Each operand may run, and unknown code gets its value.
    pub(super) fn guess(&mut self, reach: MayAssign, form: Form<'a>, scope: ScopeId) -> ExprId {
        let FormContext { depth, opaque_depth, .. } = self.context;
        let context = FormContext {
            depth: depth + LEVELS_PER_GUESS,
            opaque_depth: opaque_depth + 1,
            is_guessed: true,
            reach,
            ..self.context
        };
        let parts = if self.env.head_word(form).is_some() { form.operands() } else { form.children() };
        let mut body = ScannedBody::with_options(self.env.new_scope(scope, form, None));
        self.within(context, |this| this.scan_all(parts, body.home, &mut body));
        let variables = std::mem::take(&mut body.variables);
        let mut reads = self.finish_body(body);
        reads.extend(self.core.variables(&variables, form.derived()));
        let uses = reads.into_iter().map(|read| self.core.unknown(&[read], form.derived())).collect();
        let body = self.core.sequence(uses, form.derived());
        let whole = if variables.is_empty() {
            body
        } else {
            self.core.emit(Expr::Letrec { variables: variables.into(), body }, form.derived())
        };
        self.core.perhaps(whole, form.derived())
    }
}
