//! `uncaught-exception`.

use std::cell::LazyCell;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::Reporter;
use super::failure::{Failure, Proof};
use crate::builtins::{ControlBuiltin, Effect};
use crate::core::{BodyId, Expr, ExprId, Id};
use crate::domain::Kinds;
use crate::facts::Procedure;
use crate::findings::{Code, Finding};
use crate::source_map::Node;

impl<'a> Reporter<'a> {
    pub(super) fn uncaught_raises(&self) -> Vec<Failure<'a>> {
        let in_handlers = LazyCell::new(|| self.handler_bodies());
        let found = self.suspect_calls().filter_map(|(call, ..)| {
            let finding = self.uncaught(call, self.written(call)?)?;
            let is_handling = in_handlers[self.facts.layout().places[call].body.index()];
            (!is_handling).then(|| Failure::new(call, finding, Proof::Arrival))
        });
        found.collect()
    }

    fn uncaught(&self, call: ExprId, node: Node) -> Option<Finding> {
        let facts = self.facts;
        let Expr::Call { operator, ref operands } = facts.program().exprs[call] else { return None };
        let raises = |atom| match Procedure::of(atom) {
            Some(Procedure::Builtin(builtin)) => {
                matches!(
                    builtin.get().effect,
                    Effect::Control(ControlBuiltin::Raise | ControlBuiltin::RaiseContinuable)
                )
            }
            _ => false,
        };
        let procedure = facts.value(operator);
        let is_certain = matches!(**operands, [payload] if !facts.closed().values[payload].is_none())
            && procedure.any.is_empty()
            && facts.universe().kinds(procedure) == Kinds::PROCEDURE
            && facts.universe().atoms(procedure.procedures).all(raises)
            && facts.is_reached(call)
            && !facts.open().handled_outside.contains(&facts.layout().places[call].body);
        let message = || format!("no handler is installed when this raises {}", self.brief(operands));
        is_certain.then(|| Finding::new(Code::UncaughtException, node, message()))
    }

    /// The bodies that may run to handle an exception. They are there for failures that may never happen, and to
    /// pass one on is no mistake.
    fn handler_bodies(&self) -> FixedBitSet {
        let (facts, layout) = (self.facts, self.facts.layout());
        let procedures =
            |expr: ExprId| facts.universe().atoms(facts.open().values[expr].procedures).filter_map(Procedure::of);
        let mut handlers = FxHashSet::default();
        for (_, expr) in facts.program().exprs.iter() {
            let Expr::Call { operator, operands } = expr else { continue };
            let place = procedures(*operator).find_map(|callee| match callee {
                Procedure::Builtin(id)
                    if matches!(id.get().effect, Effect::Control(ControlBuiltin::WithExceptionHandler)) =>
                {
                    Some(0)
                }
                Procedure::Builtin(id) if matches!(id.get().name, "%guard" | "%catch") => Some(1),
                _ => None,
            });
            handlers.extend(
                place.and_then(|place| operands.get(place)).into_iter().flat_map(|&handler| procedures(handler)),
            );
        }
        let is_handler =
            |&body: &BodyId| layout.lambda_of(body).is_some_and(|lambda| handlers.contains(&Procedure::Lambda(lambda)));
        facts.open().led_to(layout, layout.bodies.ids().filter(is_handler).collect(), |_| true)
    }
}
