//! Lets a run go back to an earlier store. The program only grows, so the code that `eval` added the first time is
//! still there, and is used again.

use std::ops::Range;

use super::Evaluator;
use crate::core::{Expr, ExprId, LambdaId};
use crate::runtime::concrete::ConcreteStore;
use crate::runtime::value::ConcreteValue;

#[derive(Default)]
pub(super) struct Evaluations {
    /// What each call of `eval` or `load` became, and which of `setups` it needed.
    all: Vec<(LambdaId, Range<usize>)>,
    /// How many of them the store has seen.
    next: usize,
    /// Every definition that has been run for added code.
    pub(super) setups: Vec<ExprId>,
}

/// All of an evaluator that differs from one moment of a run to another.
#[derive(Clone)]
pub(in crate::execution) struct EvaluatorState {
    pub(in crate::execution) store: ConcreteStore,
    next_evaluation: usize,
}

impl Evaluator {
    /// The thunk for the run's next `eval` or `load`. `add` makes it, unless the run has been here before.
    pub(super) fn next_evaluation(&mut self, add: impl FnOnce(&mut Self) -> LambdaId) -> LambdaId {
        let index = self.evaluations.next;
        self.evaluations.next += 1;
        if let Some((thunk, setups)) = self.evaluations.all.get(index).cloned() {
            setups.for_each(|setup| self.run_aside(self.evaluations.setups[setup]));
            return thunk;
        }
        let first = self.evaluations.setups.len();
        let thunk = add(self);
        self.evaluations.all.push((thunk, first..self.evaluations.setups.len()));
        thunk
    }

    pub(in crate::execution) fn memory(&mut self) -> EvaluatorState {
        EvaluatorState { store: self.store().clone(), next_evaluation: self.evaluations.next }
    }

    /// Goes on with another memory of the same run, and gives the one that it had.
    pub(in crate::execution) fn exchange(&mut self, memory: EvaluatorState) -> EvaluatorState {
        let store = std::mem::replace(self.store(), memory.store);
        let next_evaluation = std::mem::replace(&mut self.evaluations.next, memory.next_evaluation);
        // A probe counts on all of the prelude that the program now has.
        let lacking: Vec<ExprId> = self.with_machine(|machine, this| {
            let is_lacking = |&setup: &ExprId| match this.image.program.exprs[setup] {
                Expr::Define { variable, .. } => machine.global(variable) == ConcreteValue::Undefined,
                _ => false,
            };
            this.evaluations.setups.iter().copied().filter(is_lacking).collect()
        });
        lacking.into_iter().for_each(|setup| self.run_aside(setup));
        EvaluatorState { store, next_evaluation }
    }
}
