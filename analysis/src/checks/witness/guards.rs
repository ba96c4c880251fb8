//! The tests that stand between the start of a body and one of its expressions, and which of them are guesses.

use super::blindness::Culprit;
use super::sources::Provenance;
use super::{Aspect, Charge, Trail, WitnessSearch};
use crate::builtins::{ControlBuiltin, Effect};
use crate::core::{Expr, ExprId, Id, VarId};
use crate::domain::{Kinds, SetId, Value};
use crate::facts::{Procedure, Subject};

/// How many values of a test's variables are tried, one at a time.
const MAX_TRIALS: usize = 48;
/// How many calls of a body are tried with their own arguments.
const MAX_TRIED_CALLS: usize = 8;

#[derive(Clone, Copy)]
struct Guard {
    test: ExprId,
    /// Nothing, for a statement that has only to return.
    outcome: Option<bool>,
    /// What it lets run.
    guarded: ExprId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum GuardKind {
    /// It goes both ways, or has nothing to do with the failure.
    Free,
    /// Some value that it really gets passes.
    Chosen,
    Guess,
}

impl WitnessSearch<'_, '_> {
    /// The innermost first.
    fn guards(&self, at: ExprId) -> Vec<Guard> {
        let (program, layout) = (self.reporter.facts.program(), self.reporter.facts.layout());
        let (mut guards, mut guarded) = (Vec::new(), at);
        while let Some(parent) = layout.places[guarded].parent {
            let (expr, index) = (&program.exprs[parent], layout.places[guarded].index as usize);
            let earlier = expr.children().take(index);
            let guard = |test, outcome| Guard { test, outcome, guarded };
            match *expr {
                Expr::If { test, .. } if index > 0 => guards.push(guard(test, Some(index == 1))),
                Expr::Or(_) => guards.extend(earlier.map(|test| guard(test, Some(false)))),
                _ if index < expr.unordered_children() => {}
                _ => guards.extend(earlier.filter(|&it| self.may_leave(it, false)).map(|test| guard(test, None))),
            }
            guarded = parent;
        }
        guards
    }

    /// Whether it may jump or exit after a test. Unknown code is taken to return, and so is a call that makes its own
    /// continuations.
    fn may_leave(&self, id: ExprId, is_tested: bool) -> bool {
        let (facts, expr) = (self.reporter.facts, &self.reporter.facts.program().exprs[id]);
        let is_choice = matches!(expr, Expr::If { .. } | Expr::Or(_));
        let jumps_inside = || {
            facts.open().callees(id).next().is_some()
                && !facts.open().capturing_calls[id.index()]
                && self.inputs.work(id).exprs.into_iter().any(|step| self.is_jump(step))
        };
        self.reporter.exits().sites[id.index()] && (is_tested || jumps_inside())
            || expr
                .children()
                .enumerate()
                .any(|(index, part)| self.may_leave(part, is_tested || is_choice && index > 0))
    }

    fn is_jump(&self, step: ExprId) -> bool {
        let facts = self.reporter.facts;
        facts.callees(step).iter().any(|callee| matches!(callee, Procedure::Continuation(_)))
            || self.inputs.effects(step).any(|effect| matches!(effect, Effect::Control(ControlBuiltin::Exit)))
    }

    /// The variables of each guard before `at` that only a guess gets past.
    pub(super) fn guesses(&mut self, at: ExprId, trail: &mut Trail) -> Vec<Vec<VarId>> {
        let (facts, mut guesses) = (self.reporter.facts, Vec::new());
        for guard in self.guards(at) {
            let verdict = self.judge(guard, trail);
            if verdict == GuardKind::Guess {
                guesses.push(self.inputs.variables(guard.test));
            }
            // Where the way itself is wrong, so are the values that choose it.
            if verdict == GuardKind::Chosen && trail.charge != Charge::Nothing && guard.outcome.is_some() {
                self.inputs.blame(guard.test, Aspect::Contents, &mut trail.blamed);
                let kinds =
                    trail.blamed.iter().map(|it| facts.universe().kinds(facts.value_of(Subject::Variable(it.0))));
                self.culprit.wrong |= kinds.collect();
            }
        }
        guesses
    }

    fn judge(&mut self, guard: Guard, trail: &Trail) -> GuardKind {
        let reporter = self.reporter;
        if guard.outcome.is_some() && self.is_passed(guard, reporter.facts.value(guard.test)) {
            return GuardKind::Chosen;
        }
        let variables = self.inputs.variables(guard.test);
        let is_related = variables.iter().any(|&variable| trail.blames(variable));
        if !is_related && !self.is_circumstantial(trail) {
            return GuardKind::Free;
        }
        if reporter.is_survived(guard.test) && !reporter.is_survived(guard.guarded) {
            return GuardKind::Guess;
        }
        // A procedure that checks its arguments has a test that no round of a loop passes.
        let is_arrival = trail.charge == Charge::Arrival;
        // Input can be anything, but code that we cannot see need never give what a test looks for.
        let is_unknown = |&part: &ExprId| reporter.facts.value(part).any.contains(Kinds::PROCEDURE);
        if is_arrival && self.inputs.work(guard.test).exprs.iter().any(is_unknown) {
            return GuardKind::Guess;
        }
        let varies = self.inputs.source(guard.test) >= if is_arrival { Provenance::Input } else { Provenance::Varying };
        // The parts of what was read are unlikely to be all of the one sort that a test keeps away.
        let is_close = |&(variable, aspect): &(VarId, Aspect)| {
            variables.contains(&variable)
                && (aspect == Aspect::Kind || self.inputs.source_of_variable(variable) != Provenance::Input)
        };
        let culprit = if trail.blamed.iter().any(is_close) { self.culprit } else { Culprit::default() };
        if varies && !self.inputs.is_blind(guard.test, &variables, culprit) {
            return GuardKind::Free;
        }
        let is_chosen = self.lets_some_through(guard, &variables, is_arrival)
            || !is_arrival && self.sorts_written_data(guard, &variables);
        if is_chosen { GuardKind::Chosen } else { GuardKind::Guess }
    }

    /// Whether the test is open only because the parts of data that the program spells out go both ways.
    fn sorts_written_data(&mut self, guard: Guard, variables: &[VarId]) -> bool {
        let facts = self.reporter.facts;
        let holds_parts = |&it: &VarId| facts.value_of(Subject::Variable(it)).objects != SetId::EMPTY;
        guard.outcome.is_some()
            && !self.inputs.has_open_question(guard.test)
            && variables.iter().all(|it| holds_parts(it) && self.inputs.source_of_variable(*it) == Provenance::Written)
    }

    fn is_passed(&self, guard: Guard, truth: Value) -> bool {
        !truth.is_none()
            && match guard.outcome {
                Some(true) => !truth.any.intersects(Kinds::FALSE | Kinds::VAGUE),
                Some(false) => !truth.may_be_true(),
                None => true,
            }
    }

    /// Whether one of the values that a variable really has, or the arguments of one call, are sure to pass.
    fn lets_some_through(&mut self, guard: Guard, variables: &[VarId], is_arrival: bool) -> bool {
        let (reporter, universe) = (self.reporter, self.reporter.facts.universe());
        let mut trials = Vec::new();
        for &variable in variables {
            let binding = &reporter.facts.layout().bindings[variable];
            let is_real = match self.inputs.source_of_variable(variable) {
                // A global flag may have been set for good by the time of the test.
                Provenance::Written => !binding.is_set || binding.owner.is_some() && !is_arrival,
                Provenance::Computed => false,
                Provenance::Varying => !is_arrival,
                Provenance::Input => true,
            };
            let value = if is_real { reporter.facts.value_of(Subject::Variable(variable)) } else { Value::NONE };
            let atoms =
                [value.constants, value.procedures, value.objects].into_iter().flat_map(|set| universe.members(set));
            let members = value.any.iter().map(Value::any).chain(atoms.map(|&id| universe.only_atom(id)));
            trials.extend(members.map(|member| vec![(variable, member)]));
        }
        trials.truncate(MAX_TRIALS);
        let body = reporter.facts.layout().places[guard.test].body;
        let is_made = |&call: &ExprId| reporter.facts.is_reached(call) || !reporter.facts.is_reached(guard.test);
        let calls = |body| reporter.facts.open().callers(body).take(MAX_TRIED_CALLS).filter(is_made);
        for call in calls(body).filter(|&call| self.enters_only(call, body)) {
            let outers = calls(reporter.facts.layout().places[call].body).map(Some);
            trials.extend(outers.chain([None]).map(|outer| self.arguments(call, body, outer)));
        }
        trials.dedup();
        trials.into_iter().any(|trial| {
            let truth = reporter.prober().value_at(guard.test, &trial);
            truth.is_some_and(|truth| self.is_passed(guard, truth)) && self.leads_to_failure(trial)
        })
    }
}
