//! Calls that every callee refuses on sight: `not-a-procedure`, `wrong-arity` and `wrong-type`.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Reporter;
use super::failure::Failure;
use super::witness::Aspect;
use super::words::arguments;
use crate::core::{BodyId, Expr, ExprId};
use crate::domain::Value;
use crate::facts::{Procedure, Refusal, Subject};
use crate::findings::{Code, Finding};
use crate::solver::Solution;
use crate::source_map::Node;

/// How much of what comes before a refusal is searched for another of the same value.
const MAX_EARLIER_EXPRESSIONS: usize = 500;

/// A refusal, and one of the callees.
type Refused = (Refusal, Option<Procedure>);

impl<'a> Reporter<'a> {
    pub(super) fn refusals(&self) -> Vec<Failure<'a>> {
        let recoveries: FxHashMap<ExprId, &[Value]> =
            self.facts.solved().recoveries.iter().map(|(call, parts)| (*call, &parts[..])).collect();
        let found = self.suspect_calls().filter_map(|(call, operator, operands)| {
            let hidden = || self.hidden_failure(call, recoveries.get(&call)?);
            let refused = self.certain_failure(call, operator).or_else(hidden)?;
            let finding = self.failure_finding(call, operator, operands, refused)?;
            let blamed = Self::blamed(operator, operands, refused.0);
            let earlier = self.earlier_uses(call, blamed[0].0);
            Some(Failure::of_values(call, finding, blamed).through(earlier))
        });
        found.collect()
    }

    /// If the part is a variable, the calls that get it on every way to this call, in the same body.
    fn earlier_uses(&self, call: ExprId, part: ExprId) -> Vec<ExprId> {
        let (exprs, layout) = (&self.facts.program().exprs, self.facts.layout());
        if !matches!(exprs[part], Expr::Variable(it) if !layout.bindings[it].is_assigned) {
            return Vec::new();
        }
        let (mut pending, mut inner, mut uses) = (Vec::new(), call, Vec::new());
        while let Some(parent) = layout.places[inner].parent {
            let count = if matches!(exprs[parent], Expr::If { .. }) { 1 } else { usize::MAX };
            pending.extend(exprs[parent].children().take(count.min(layout.places[inner].index as usize)));
            inner = parent;
        }
        for _ in 0..MAX_EARLIER_EXPRESSIONS {
            let Some(id) = pending.pop() else { break };
            let count = if matches!(exprs[id], Expr::If { .. } | Expr::Or(_)) { 1 } else { usize::MAX };
            pending.extend(exprs[id].children().take(count));
            uses.extend(exprs[id].children().any(|it| exprs[it] == exprs[part]).then_some(id));
        }
        uses
    }

    /// The parts of a call whose values make it fail in this way.
    pub(super) fn blamed(operator: ExprId, operands: &[ExprId], refusal: Refusal) -> Vec<(ExprId, Aspect)> {
        let (at_fault, aspect) = match refusal {
            Refusal::NotAProcedure | Refusal::WrongArity => (0..0, Aspect::Kind),
            Refusal::WrongType(index) => (index..index + 1, Aspect::Kind),
            Refusal::ZeroDivisor(index) | Refusal::NotAList(index) => (index..index + 1, Aspect::Contents),
            Refusal::OutOfRange(index) => (0..index + 1, Aspect::Contents),
            Refusal::TooShallow | Refusal::WrongSpread => (0..operands.len(), Aspect::Contents),
        };
        let operands = operands.get(at_fault).unwrap_or(operands).iter().map(|&operand| (operand, aspect));
        operands.chain([(operator, Aspect::Kind)]).collect()
    }

    fn certain_failure(&self, call: ExprId, operator: ExprId) -> Option<Refused> {
        let facts = self.facts;
        let parts = || facts.program().exprs[call].children();
        let own = facts.solution(Subject::Expr(operator));
        let failure = self.failure(parts().map(|part| facts.value(part)), own)?;
        // It is no mistake yet if a draft would supply the value that makes it work.
        let fails_in =
            |solution: &Solution| self.failure(parts().map(|part| solution.values[part]), solution).is_some();
        (fails_in(facts.open()) || !fails_in(own)).then_some(failure)
    }

    /// A call in a loop that failed until the unknown value that stands for its result came round to it.
    fn hidden_failure(&self, call: ExprId, before: &[Value]) -> Option<Refused> {
        let (facts, open) = (self.facts, self.facts.open());
        let parts = facts.program().exprs[call].children().zip(before);
        let failure = self.failure(parts.map(|(part, before)| Value { any: before.any, ..open.values[part] }), open)?;
        (!self.reads_assigned(call) && !self.has_other_draft_callers(facts.layout().places[call].body))
            .then_some(failure)
    }

    fn reads_assigned(&self, expr: ExprId) -> bool {
        let expr = &self.facts.program().exprs[expr];
        matches!(*expr, Expr::Variable(variable) if self.facts.layout().bindings[variable].is_assigned)
            || expr.children().any(|part| self.reads_assigned(part))
    }

    fn has_other_draft_callers(&self, body: BodyId) -> bool {
        let (layout, open) = (self.facts.layout(), self.facts.open());
        let around: Vec<BodyId> = std::iter::successors(Some(body), |&body| layout.bodies[body].parent).collect();
        let mut callers: FxHashSet<BodyId> = around.iter().copied().collect();
        let mut pending = around.clone();
        while let Some(callee) = pending.pop() {
            pending.extend(open.callers(callee).map(|site| layout.places[site].body).filter(|&it| callers.insert(it)));
        }
        let mut drafts = open.entered_from_outside.difference(&self.facts.closed().entered_from_outside);
        drafts.any(|draft| callers.contains(draft) && !around.contains(draft))
    }

    /// `parts` are the operator's value, then the operands'.
    fn failure(&self, parts: impl Iterator<Item = Value>, solution: &Solution) -> Option<Refused> {
        let parts: SmallVec<[Value; 6]> = parts.collect();
        self.with_surface(solution, |surface| {
            if surface.may_apply_unknown(parts[0]) || parts.iter().any(|part| part.is_none()) {
                return None;
            }
            let mut callees = surface.universe.atoms(parts[0].procedures).filter_map(Procedure::of);
            callees.try_fold((Refusal::NotAProcedure, None), |_, callee| {
                Some((surface.refusal(callee, &parts[1..])?, Some(callee)))
            })
        })
    }

    fn failure_finding(
        &self,
        call: ExprId,
        operator: ExprId,
        operands: &[ExprId],
        (refusal, callee): Refused,
    ) -> Option<Finding> {
        let node = self.call_place(call)?;
        let Some(callee) = callee else {
            let name = self.facts.callee_name(call).replace("this call", "the operator");
            let message =
                format!("{name} is not a procedure: it is {}{}", self.brief(&[operator]), self.why_called(call));
            return Some(Finding {
                related: self.sources(operator),
                ..Finding::new(Code::NotAProcedure, node, message)
            });
        };
        let (subject, given) = (self.subject(callee), |index: usize| self.brief(&operands[index..=index]));
        let (index, message) = match refusal {
            Refusal::WrongArity | Refusal::NotAProcedure => {
                let message =
                    format!("called with {}, but {subject} takes {}", arguments(operands.len()), self.arity(callee));
                return Some(Finding {
                    related: self.definitions(operator),
                    ..Finding::new(Code::WrongArity, node, message)
                });
            }
            Refusal::WrongSpread => {
                let applied = *self.facts.procedures(self.facts.value(operands[0])).first()?;
                let message = format!(
                    "{} takes {}, and {subject} never gives it that many arguments",
                    self.subject(applied),
                    self.arity(applied)
                );
                return Some(Finding {
                    related: self.definitions(operands[0]),
                    ..Finding::new(Code::WrongArity, node, message)
                });
            }
            Refusal::WrongType(index) => {
                (index, format!("{subject} needs {} here, but gets {}", self.needed(callee, index), given(index)))
            }
            Refusal::TooShallow => {
                (0, format!("{subject} always fails here: it gets {} that has no such part", given(0)))
            }
            Refusal::OutOfRange(index) => {
                (index, format!("{subject} always fails here: the index is {}, which is out of range", given(index)))
            }
            Refusal::ZeroDivisor(index) => (index, format!("{subject} always fails here: it divides by zero")),
            Refusal::NotAList(index) => (index, format!("{subject} needs a list here, but gets {}", given(index))),
        };
        let operand = operands[index];
        Some(Finding { related: self.sources(operand), ..Finding::new(Code::WrongType, self.site(operand)?, message) })
    }

    /// Links to the first few procedures that an expression may be.
    pub(super) fn definitions(&self, operator: ExprId) -> Vec<(Node, String)> {
        let defined =
            self.facts.procedures(self.facts.value(operator)).into_iter().filter_map(|callee| self.definition(callee));
        defined.take(3).map(|node| (node, "defined here".to_owned())).collect()
    }
}
