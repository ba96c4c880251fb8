//! First the program as it runs; then the code that it does not reach but that someone is working on.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::calls::Dynamic;
use super::doubts::{Doubt, Unseen};
use super::instances::InstanceId;
use super::stacks::PermissionBounds;
use super::{Solution, Solver};
use crate::core::{BodyId, Expr, Id, LambdaId};
use crate::domain::{Atom, AtomId, Kinds, SetId, Value};

/// For this many rounds, an uncalled procedure waits for the uncalled procedures that mention it.
const ORDERED_DRAFT_ROUNDS: usize = 6;

impl Solver<'_> {
    /// What is shown of running code, the closed solution, and the open one.
    pub(super) fn run_phases(&mut self) -> [Arc<Solution>; 3] {
        self.run_closed();
        let closed = Arc::new(self.snapshot());
        let work = self.evaluations;
        self.run_open();
        if self.evaluations == work {
            return [Arc::clone(&closed), Arc::clone(&closed), closed];
        }
        let open = self.snapshot();
        let shown = if self.program.restarts.is_empty() {
            Arc::clone(&closed)
        } else {
            Arc::new(self.passed_by_project(&closed, &open))
        };
        [shown, closed, Arc::new(open)]
    }

    /// Among a project's libraries, an export that nothing calls still passes things on. Those count beside what its
    /// programs pass. The export's own unknown arguments hide no procedure, so among procedures they are left out.
    fn passed_by_project(&mut self, closed: &Solution, open: &Solution) -> Solution {
        let mut shown = open.clone();
        let values = shown.values.iter_mut().zip(closed.values.iter().map(|(_, value)| value));
        let variables = shown.variables.iter_mut().zip(closed.variables.iter().map(|(_, value)| value));
        for (value, &in_runs) in values.chain(variables).filter(|(_, in_runs)| !in_runs.is_none()) {
            if value.any.contains(Kinds::PROCEDURE) {
                let any = if in_runs.procedures != SetId::EMPTY { Kinds::empty() } else { Kinds::OTHER };
                *value = self.universe.join(in_runs, Value { any, ..*value });
            }
        }
        shown
    }

    pub(super) fn run_closed(&mut self) {
        for &variable in &self.program.exports {
            let cell = self.variable_cell(variable);
            self.expose(cell);
            self.blame(Doubt::Exposed(cell), Doubt::Unseen(Unseen::Reader(variable)));
        }
        if !self.program.forms.is_empty() {
            self.start_form(0);
        }
        let starts = self.program.restarts.iter().map(|start| self.program.prelude_forms + start);
        for start in starts.filter(|&start| start < self.program.forms.len()) {
            self.settle();
            self.start_form(start);
        }
        loop {
            self.settle_and_record();
            let (resuming, forms) = (self.resuming_forms(), self.program.forms.len());
            resuming.ones().filter(|&form| form + 1 < forms).for_each(|form| self.start_form(form + 1));
            if self.agenda.is_empty() {
                return;
            }
        }
    }

    /// Goes on from the closed solution.
    pub(super) fn run_open(&mut self) {
        self.survives_errors = true;
        for id in self.instances.ids() {
            if self.instances[id].is_stuck {
                self.wake(id);
            }
        }
        (0..self.program.forms.len()).for_each(|form| self.start_form(form));
        let mut uncalled = Vec::new();
        let mut round = 0;
        loop {
            self.settle_and_record();
            if !self.recover_failures() && !self.call_drafts(&mut uncalled, &mut round) {
                break;
            }
        }
    }

    fn settle_and_record(&mut self) {
        loop {
            self.settle();
            self.record_instances();
            if self.agenda.is_empty() && self.escaping.is_empty() {
                return;
            }
        }
    }

    pub(super) fn start_form(&mut self, index: usize) {
        let id = InstanceId::new(index);
        if self.write_cell(self.instances[id].handlers(), Value::NULL) {
            if self.layout.all_permissions != 0 {
                self.instances[id].stacks.insert(PermissionBounds::unmarked(self.layout));
            }
            self.queue_form(id);
        }
    }

    /// Lets each call or reference that fails in every context give an unknown value. Says whether there was one.
    fn recover_failures(&mut self) -> bool {
        let mut has_recovered = false;
        for (expr, instance) in std::mem::take(&mut self.recording.failures) {
            if self.recording.values[expr].is_none() && !self.recording.proceeded.contains(expr.index()) {
                if !self.recovered.put(expr.index()) {
                    let parts = self.program.exprs[expr].children().map(|part| self.recording.values[part]);
                    self.recoveries.push((expr, parts.collect()));
                }
                self.wake(instance);
                has_recovered = true;
            }
        }
        has_recovered
    }

    /// Calls procedures that exist but that nothing calls. Says whether there was one.
    fn call_drafts(&mut self, uncalled: &mut Vec<(AtomId, BodyId)>, round: &mut usize) -> bool {
        for closure in std::mem::take(&mut self.recording.closures) {
            // A by-need program makes lambdas of the prelude's, whose bodies are never recorded as reached.
            if let Atom::Closure(lambda, _) = self.universe.atom(closure)
                && !self.program.lambdas[lambda].in_prelude
            {
                let clauses = 0..self.program.lambdas[lambda].clauses.len();
                uncalled.extend(clauses.map(|clause| (closure, self.layout.body_of(lambda, clause))));
            }
        }
        uncalled.retain(|&(_, body)| !self.recording.reached.contains(self.layout.bodies[body].root.index()));
        if uncalled.is_empty() {
            return false;
        }
        *round += 1;
        let waiting = if *round <= ORDERED_DRAFT_ROUNDS { self.mentioned_by_drafts() } else { FxHashSet::default() };
        let is_first = |body: BodyId| self.layout.lambda_of(body).is_none_or(|lambda| !waiting.contains(&lambda));
        let has_first = uncalled.iter().any(|&(_, body)| is_first(body));
        let drafts: Vec<_> = uncalled.iter().copied().filter(|&(_, body)| !has_first || is_first(body)).collect();
        for (closure, body) in drafts {
            self.call_from_outside(closure, body, Dynamic { handlers: Value::NULL, is_stack_unknown: true });
            self.blame_call(closure, body, Doubt::Unseen(Unseen::Caller(body)));
        }
        true
    }

    /// The named procedures that some other procedure, not yet entered, refers to.
    fn mentioned_by_drafts(&self) -> FxHashSet<LambdaId> {
        let mut mentioned = FxHashSet::default();
        for (id, expr) in self.program.exprs.iter() {
            if let Expr::Variable(variable) = *expr
                && !self.recording.reached.contains(id.index())
                && self.layout.is_placed(id)
                && let Some(lambda) = self.layout.bindings[variable].fixed_lambda
            {
                let body = self.layout.places[id].body;
                let mut enclosing = std::iter::successors(Some(body), |&body| self.layout.bodies[body].parent);
                let is_entered = self.recording.reached.contains(self.layout.bodies[body].root.index());
                if !is_entered && !enclosing.any(|body| self.layout.lambda_of(body) == Some(lambda)) {
                    mentioned.insert(lambda);
                }
            }
        }
        mentioned
    }
}
