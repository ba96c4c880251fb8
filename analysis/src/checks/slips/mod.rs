//! Common slips that have a look of their own, and so a message that can name the cause.

mod discards;
mod formats;
mod identity;
mod keywords;
mod literals;
mod ports;
mod purity;
mod repeated_tests;
mod returning_handlers;
mod value_counts;

use super::Reporter;
use super::failure::Failure;
use super::territory::Ownership;
use crate::builtins::Builtin;
use crate::core::{Constant, Expr, ExprId, Primitive, VarId};
use crate::domain::known_primitive;

/// Through how many procedures an argument is followed to the builtins that get it.
const MAX_HANDOVERS: usize = 3;
const MAX_HANDOVER_BODY: u32 = 400;
const MAX_RECEIVERS: usize = 16;
const MAX_ALIASES: usize = 4;

/// A call of a builtin, and one of its operands.
#[derive(Clone, Copy)]
struct Receiver {
    call: ExprId,
    builtin: &'static Builtin,
    index: usize,
}

impl<'a> Reporter<'a> {
    /// The slips that end a run.
    pub(super) fn failing_slips(&self) -> Vec<Failure<'a>> {
        let mut failures = self.miscounted_values();
        failures.extend(self.misfit_formats());
        failures.extend(self.foreign_keywords());
        failures.extend(self.unusable_ports());
        failures.extend(self.returning_handlers());
        failures
    }

    /// Whether the user wrote it, in code that is being checked, and it may run.
    fn is_checked(&self, expr: ExprId) -> bool {
        self.written(expr).is_some() && self.facts.is_live(expr) && self.ownership(expr) != Ownership::Imported
    }

    /// The builtin that a call names, unless an import that we cannot see may replace it.
    fn named_builtin(&self, call: ExprId) -> Option<&'static Builtin> {
        let program = self.facts.program();
        let Expr::Call { operator, .. } = program.exprs[call] else { return None };
        let Primitive::Builtin(id) = known_primitive(program, self.facts.layout(), operator)? else { return None };
        self.written(call).is_none_or(|node| !self.map.replaceable.calls.contains(&node)).then(|| id.get())
    }

    fn operands(&self, call: ExprId) -> &'a [ExprId] {
        if let Expr::Call { operands, .. } = &self.facts.program().exprs[call] { operands } else { &[] }
    }

    /// The expression itself, or the one whose value it names for good.
    fn unaliased(&self, expr: ExprId) -> ExprId {
        let named = |&expr: &ExprId| {
            let variable = self.steady_variable(expr).filter(|&it| !self.is_parameter(it))?;
            self.facts.layout().bindings[variable].definition.or_else(|| self.bound_from(variable).pop())
        };
        std::iter::successors(Some(expr), named).take(MAX_ALIASES).last().unwrap_or(expr)
    }

    /// The variable that the expression is, if nothing assigns it.
    fn steady_variable(&self, expr: ExprId) -> Option<VarId> {
        let Expr::Variable(variable) = self.facts.program().exprs[expr] else { return None };
        (!self.facts.layout().bindings[variable].is_set).then_some(variable)
    }

    pub(super) fn is_parameter(&self, variable: VarId) -> bool {
        let (layout, binding) = (self.facts.layout(), self.facts.layout().bindings[variable]);
        let clause = binding.owner.and_then(|owner| layout.clause_of(self.facts.program(), owner));
        clause.is_some_and(|clause| (binding.slot as usize) < clause.parameters.len())
    }

    fn string_literal(&self, expr: ExprId) -> Option<&'a str> {
        let program = self.facts.program();
        let Expr::Constant(id) = program.exprs[self.unaliased(expr)] else { return None };
        if let Constant::String(text) = program.constant(id) { Some(text) } else { None }
    }

    /// The builtins that surely get an operand of this call: its callee, or those that the callee hands it to.
    fn receivers(&self, call: ExprId, index: usize) -> Vec<Receiver> {
        let (facts, mut found, mut pending) = (self.facts, Vec::new(), vec![(call, index, 0)]);
        for _ in 0..MAX_RECEIVERS {
            let Some((call, index, depth)) = pending.pop() else { break };
            if let Some(builtin) = self.named_builtin(call) {
                found.push(Receiver { call, builtin, index });
            } else if let Some((parameter, body)) = self.parameter_of(call, index + 1)
                && depth < MAX_HANDOVERS
                && facts.layout().bodies[facts.layout().places[body].body].size <= MAX_HANDOVER_BODY
            {
                let mut references = Vec::new();
                self.sure_references(parameter, body, &mut references);
                let places = references.into_iter().filter(|&it| facts.is_live(it)).map(|it| facts.layout().places[it]);
                pending.extend(
                    places.rev().filter_map(|it| Some((it.parent?, (it.index as usize).checked_sub(1)?, depth + 1))),
                );
            }
        }
        found
    }

    /// What a message calls the procedure of a call.
    fn callee_words(&self, call: ExprId) -> String {
        self.only_callee(call).and_then(|callee| self.name(callee)).unwrap_or_else(|| "this call".to_owned())
    }
}
