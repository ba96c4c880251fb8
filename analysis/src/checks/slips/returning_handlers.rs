//! `handler-returns`.

use std::cell::LazyCell;

use crate::builtins::{ControlBuiltin, Effect, Purpose};
use crate::checks::Reporter;
use crate::checks::failure::{Failure, Proof};
use crate::core::{BodyId, Expr, ExprId, Id};
use crate::domain::Kinds;
use crate::findings::{Code, Finding};
use crate::implementations::Quirks;

/// How many expressions are searched for an error.
const MAX_SEARCHED: usize = 400;

impl<'a> Reporter<'a> {
    pub(super) fn returning_handlers(&self) -> Vec<Failure<'a>> {
        if self.facts.program().scheme.is_some_and(|own| own.has(Quirks::HANDLERS_MAY_RETURN)) {
            return Vec::new();
        }
        let exits = LazyCell::new(|| self.facts.exits(true));
        let found = self.suspect_calls().filter_map(|(call, _, operands)| {
            self.named_builtin(call).filter(|it| {
                it.purpose == Purpose::Handles
                    || matches!(it.effect, Effect::Control(ControlBuiltin::WithExceptionHandler))
            })?;
            let &[handler, thunk] = operands else { return None };
            let (handler, thunk) = (self.body_named(handler, 1)?, self.body_named(thunk, 0)?);
            let result = |body: BodyId| self.facts.open().values[self.facts.layout().bodies[body].root];
            // One that only takes note of an error may be meant to let the program stop.
            let is_meant_to_recover = !result(handler).any.contains(Kinds::UNSPECIFIED) || result(thunk).is_none();
            let returns = !result(handler).is_none() && is_meant_to_recover && !exits.bodies[handler.index()];
            let error = self.error_under(thunk).filter(|_| returns)?;
            let message = format!(
                "this handler returns, which after {} is itself an error; to go on with a value, use `guard`",
                self.callee_words(error)
            );
            let related = Vec::from_iter(self.site(error).map(|site| (site, "this cannot be continued".to_owned())));
            let finding = Finding { related, ..Finding::new(Code::HandlerReturns, self.written(call)?, message) };
            Some(Failure::new(call, finding, Proof::Plain))
        });
        found.collect()
    }

    fn body_named(&self, procedure: ExprId, count: usize) -> Option<BodyId> {
        let Expr::Lambda(lambda) = self.facts.program().exprs[self.unaliased(procedure)] else { return None };
        Some(self.facts.layout().entered(self.facts.program(), lambda, count)?.0)
    }

    /// An error that the body or its callees signal, unless they also raise something that a handler may answer.
    fn error_under(&self, body: BodyId) -> Option<ExprId> {
        let (facts, mut entered, mut error) = (self.facts, vec![body], None);
        let mut pending = vec![facts.layout().bodies[body].root];
        for _ in 0..MAX_SEARCHED {
            let Some(id) = pending.pop() else { return error };
            pending.extend(facts.program().exprs[id].children().filter(|&child| facts.is_live(child)));
            match self.named_builtin(id) {
                Some(builtin) if matches!(builtin.effect, Effect::Control(ControlBuiltin::RaiseContinuable)) => {
                    return None;
                }
                Some(builtin) if builtin.calls.handler && facts.open().values[id].is_none() => {
                    error = error.or(self.written(id).map(|_| id));
                }
                _ => {}
            }
            if let Some(callee) = self.only_body(id).filter(|callee| !entered.contains(callee)) {
                entered.push(callee);
                pending.push(facts.layout().bodies[callee].root);
            }
        }
        None
    }
}
