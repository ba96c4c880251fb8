//! Where a failure may be caught: by a handler of the program's, or by one in code that we cannot see.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::Reporter;
use crate::builtins::{ControlBuiltin, Effect};
use crate::core::{BodyId, Expr, ExprId, Id, Primitive};
use crate::domain::{Atom, Kinds, Value};

impl Reporter<'_> {
    pub(super) fn is_handled(&self, expr: ExprId) -> bool {
        let body = self.facts.layout().places[expr].body;
        self.facts.open().handled.contains(&body)
            || self.is_guessed(expr)
            || self.shielded.get_or_init(|| self.shielded_bodies()).contains(body.index())
    }

    /// Nobody tests a handler with one pair of parentheses too many, as in `((display x))`.
    pub(super) fn may_fail_on_purpose(&self, call: ExprId) -> bool {
        let exprs = &self.facts.program().exprs;
        let gives_nothing = |operator: ExprId| {
            matches!(exprs[operator], Expr::Call { .. })
                && self.facts.universe().kinds(self.facts.open().values[operator]) == Kinds::UNSPECIFIED
        };
        self.is_handled(call) && (self.is_guessed(call) || !exprs[call].children().next().is_some_and(gives_nothing))
    }

    fn is_guessed(&self, expr: ExprId) -> bool {
        !self.map.guessed.is_empty() && self.site(expr).is_some_and(|node| self.map.guessed.contains(&node))
    }

    /// The bodies that run only when unknown code, which the program gave them to, runs them.
    fn shielded_bodies(&self) -> FixedBitSet {
        let (program, layout, open) = (self.facts.program(), self.facts.layout(), self.facts.open());
        if open.handled_outside.is_empty() {
            return FixedBitSet::new();
        }
        let mut handed = self.bodies_within(self.handed_over());
        handed.extend(open.calls.iter().filter(|&&(site, _)| self.is_guessed(site)).map(|&(_, callee)| callee));
        let with_callees = |starts: Vec<BodyId>| open.led_to(layout, starts, |site| !self.is_guessed(site));
        let mut shielded = with_callees(handed);
        let mut starts = self.bodies_within(program.exports.iter().map(|&export| open.variables[export]).collect());
        starts.extend((0..program.forms.len()).map(BodyId::new));
        starts.extend(open.entered_from_outside.iter().filter(|body| !shielded[body.index()]));
        shielded.difference_with(&with_callees(starts));
        shielded
    }

    /// The operands of unknown procedures and of opaque forms.
    fn handed_over(&self) -> Vec<Value> {
        let (facts, open) = (self.facts, self.facts.open());
        let is_host = |atom| matches!(atom, Atom::Primitive(Primitive::Builtin(id)) if matches!(id.get().effect, Effect::Control(ControlBuiltin::Host)));
        let is_unknown = |callee: Value| {
            callee.any.contains(Kinds::PROCEDURE) || facts.universe().atoms(callee.procedures).any(is_host)
        };
        let mut handed = Vec::new();
        for (_, expr) in facts.program().exprs.iter().filter(|&(id, _)| open.reaches(id)) {
            match expr {
                Expr::Call { operator, operands } if is_unknown(open.values[*operator]) => handed.extend(operands),
                // An `eval` may name anything, but nothing says that it does.
                Expr::Opaque { reads, .. } => handed.extend(reads.iter().filter(|&&read| self.written(read).is_some())),
                _ => {}
            }
        }
        handed.into_iter().map(|operand: ExprId| open.values[operand]).collect()
    }

    /// The bodies that whoever holds these values can call.
    fn bodies_within(&self, mut pending: Vec<Value>) -> Vec<BodyId> {
        let (facts, layout, universe) = (self.facts, self.facts.layout(), self.facts.universe());
        let (mut bodies, mut seen_sets, mut seen) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        while let Some(value) = pending.pop() {
            let sets = [value.procedures, value.objects].into_iter().filter(|&set| seen_sets.insert(set));
            for &id in sets.flat_map(|set| universe.members(set)).filter(|&&id| seen.insert(id)) {
                match universe.atom(id) {
                    Atom::Closure(lambda, _) => {
                        for (index, clause) in facts.program().lambdas[lambda].clauses.iter().enumerate() {
                            bodies.push(layout.body_of(lambda, index));
                            pending.push(facts.open().values[clause.body]);
                        }
                    }
                    Atom::Object(object) => {
                        pending.extend((0..object.shape.fields).map(|it| facts.open().heap.field(id, it)))
                    }
                    _ => {}
                }
            }
        }
        bodies
    }
}
