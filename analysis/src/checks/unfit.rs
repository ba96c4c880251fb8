//! A procedure that is kept among others, and takes the arguments of no call that picks among them.

use rustc_hash::FxHashMap;

use super::Reporter;
use super::failure::{Failure, Proof};
use super::words::arguments;
use crate::core::{ExprId, LambdaId};
use crate::facts::Procedure;
use crate::findings::{Code, Finding};
use crate::source_map::Origin;

impl<'a> Reporter<'a> {
    pub(super) fn unfit_procedures(&self) -> Vec<Failure<'a>> {
        let (facts, layout) = (self.facts, self.facts.layout());
        let is_never_called = |lambda: LambdaId| {
            (0..facts.program().lambdas[lambda].clauses.len()).map(|it| layout.body_of(lambda, it)).all(|body| {
                facts.open().callers(body).len() == 0 && !facts.closed().entered_from_outside.contains(&body)
            })
        };
        let mut refusing: FxHashMap<LambdaId, (ExprId, usize)> = FxHashMap::default();
        for (call, operator, operands) in self.suspect_calls().filter(|&(call, ..)| facts.is_reached(call)) {
            let callees = facts.value(operator).procedures;
            // Where no callee fits, the call is the mistake.
            if facts.universe().members(callees).len() < 2 || facts.closed().callees(call).next().is_none() {
                continue;
            }
            let unfit = facts.universe().atoms(callees).filter_map(|atom| match Procedure::of(atom)? {
                Procedure::Lambda(lambda) if !refusing.contains_key(&lambda) && is_never_called(lambda) => Some(lambda),
                _ => None,
            });
            let unfit: Vec<LambdaId> = unfit.collect();
            // Otherwise it may only seem to get there, and wait for a call that is not written yet.
            if !unfit.is_empty() && self.is_picked_by_input(operator) {
                refusing.extend(unfit.into_iter().map(|lambda| (lambda, (call, operands.len()))));
            }
        }
        let mut found: Vec<Failure> =
            refusing.into_iter().filter_map(|(lambda, call)| self.unfit(lambda, call)).collect();
        found.sort_by_key(|failure| failure.site);
        found
    }

    fn unfit(&self, lambda: LambdaId, (call, count): (ExprId, usize)) -> Option<Failure<'a>> {
        let Origin::Written(node) = self.map.lambdas[lambda] else { return None };
        self.facts.program().lambdas[lambda].clause_for(count).is_none().then_some(())?;
        let (procedure, passed) = (Procedure::Lambda(lambda), arguments(count));
        let message = format!(
            "{} takes {}, but the call that may pick it passes {passed}, and no other call gets it",
            self.subject(procedure),
            self.arity(procedure)
        );
        let related = vec![(self.site(call)?, format!("it is called here with {passed}"))];
        let finding = Finding { related, ..Finding::new(Code::WrongArity, node, message) };
        Some(Failure::new(self.facts.layout().makers[lambda]?, finding, Proof::Plain).through(vec![call]))
    }
}
