//! One expression at a time: what it gives, supposing that some variables have certain values.

use smallvec::SmallVec;

use super::{PROBE_FUEL, ProbeFrame, Prober};
use crate::core::{Expr, ExprId, VarId};
use crate::domain::Value;

/// Values for variables, in place of those that they get.
pub(crate) type SupposedValues<'s> = &'s [(VarId, Value)];

impl Prober<'_> {
    /// Whether control may get from the start of a body to this expression of it.
    pub(crate) fn gets_to(&mut self, target: ExprId, supposed: SupposedValues) -> bool {
        self.supposing(target, supposed, false, |this| this.approach(target))
    }

    /// What the expression gives, unless it may jump or we cannot tell.
    pub(crate) fn value_at(&mut self, target: ExprId, supposed: SupposedValues) -> Option<Value> {
        self.supposing(target, supposed, false, |this| this.approach(target).then(|| this.attempt(target))?)
    }

    /// Whether the expression fails or is not reached, whoever calls its body.
    pub(crate) fn never_passes(&mut self, target: ExprId, supposed: SupposedValues) -> bool {
        self.supposing(target, supposed, true, |this| {
            !this.approach(target) || this.attempt(target).is_some_and(Value::is_none)
        })
    }

    /// Whether a call of `operator` gives only the kinds that `site` does, whatever its arguments are.
    pub(crate) fn has_fixed_kinds(&mut self, site: ExprId, operator: Value) -> bool {
        let arguments = vec![Value::UNKNOWN; self.facts.program().exprs[site].children().count() - 1];
        let solved = self.universe.kinds(self.facts.open().values[site]);
        self.start(site, true, PROBE_FUEL);
        self.call(operator, &arguments, false).is_ok_and(|value| solved.contains(self.universe.kinds(value)))
    }

    fn supposing<T>(
        &mut self,
        at: ExprId,
        supposed: SupposedValues,
        is_hypothetical: bool,
        ask: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.exits.get_or_insert_with(|| self.facts.exits(false));
        self.start(at, is_hypothetical, PROBE_FUEL);
        self.stack.push(0);
        self.frames.push(ProbeFrame {
            body: self.facts.layout().places[at].body,
            parent: None,
            values: SmallVec::new(),
        });
        // A callee may read a supposed variable, so how it ends holds for this question only.
        let endings = std::mem::take(&mut self.endings);
        for &(variable, value) in supposed {
            // The frames and fields of what an earlier probe made are gone.
            let value = if self.has_made(value) { Value::any(self.universe.kinds(value)) } else { value };
            self.supposed.push((variable, value));
        }
        let answer = ask(self);
        self.supposed.clear();
        self.endings = endings;
        answer
    }

    /// Evaluates what must come before the target, and assumes the tests that lead to it.
    fn approach(&mut self, target: ExprId) -> bool {
        let (program, place) = (self.facts.program(), self.facts.layout().places[target]);
        let Some(parent) = place.parent else { return true };
        if !self.approach(parent) {
            return false;
        }
        let index = place.index as usize;
        match program.exprs[parent] {
            Expr::If { test, .. } if index > 0 => self.passes(test, index == 1),
            Expr::Or(ref items) => items[..index].iter().all(|&item| self.passes(item, false)),
            Expr::Sequence(ref items) => items[..index].iter().all(|&item| self.attempt(item) != Some(Value::NONE)),
            Expr::Let { ref variables, ref inits, .. } if index == inits.len() => {
                variables.iter().zip(inits).all(|(&variable, &init)| {
                    self.attempt(init).inspect(|&value| self.bind(variable, value)) != Some(Value::NONE)
                })
            }
            _ => true,
        }
    }

    fn passes(&mut self, test: ExprId, outcome: bool) -> bool {
        let truth = self.attempt(test).unwrap_or(Value::UNKNOWN);
        (if outcome { truth.may_be_true() } else { self.universe.may_be_false(truth) }) && self.assume(test, outcome)
    }

    fn attempt(&mut self, expr: ExprId) -> Option<Value> {
        let mark = self.narrowed.len();
        self.fuel = PROBE_FUEL;
        let value = self.eval(expr, false).ok();
        if value.is_none() {
            self.stack.truncate(1);
            self.narrowed.truncate(mark);
        }
        value
    }
}
