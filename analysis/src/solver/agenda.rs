//! Which instance is evaluated next.
//!
//! The one with the fewest turns so far goes first. An instance that reads a much-used cell is woken by each small
//! growth of it, and so takes many of them in one turn, after all that is quieter has settled.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Solver;
use super::instances::InstanceId;

#[derive(Default)]
pub(super) struct Agenda {
    /// Top-level forms that have not run yet. Definitions go first, so that what uses them is evaluated less often.
    forms: Vec<InstanceId>,
    woken: BinaryHeap<(Reverse<u32>, u32)>,
}

/// Callees are mostly newer than their callers. Results go up if the newest is first, and arguments go down if the
/// oldest is, so from the third turn the two alternate. Doing this twice gives the id back.
fn rank(id: u32, turns: u32) -> u32 {
    if turns == 0 || turns % 2 == 1 { id } else { !id }
}

impl Agenda {
    pub(super) fn is_empty(&self) -> bool {
        self.forms.is_empty() && self.woken.is_empty()
    }

    fn next(&mut self) -> Option<InstanceId> {
        self.forms.pop().or_else(|| self.woken.pop().map(|(Reverse(turns), id)| InstanceId(rank(id, turns))))
    }
}

impl Solver<'_> {
    pub(super) fn wake(&mut self, id: InstanceId) {
        let instance = &mut self.instances[id];
        if !std::mem::replace(&mut instance.is_queued, true) {
            self.agenda.woken.push((Reverse(instance.turns), rank(id.0, instance.turns)));
        }
    }

    pub(super) fn queue_form(&mut self, id: InstanceId) {
        self.instances[id].is_queued = true;
        self.agenda.forms.push(id);
    }

    /// Evaluates until no cell grows.
    pub(super) fn settle(&mut self) {
        loop {
            while let Some(value) = self.escaping.pop() {
                self.hand_to_unknown_code(value);
            }
            let Some(id) = self.agenda.next() else { return };
            if self.instances[id].is_queued && !self.is_retired(id) {
                self.instances[id].turns += 1;
                self.evaluate(id);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::MAX_OBJECTS;
    use super::*;
    use crate::core::Layout;
    use crate::link::expand_text;

    #[test]
    fn a_cell_that_grows_in_many_small_steps_is_read_in_few_turns() {
        let each = |form: fn(usize, usize) -> String| (0..200).map(|n| form(n, n + 1)).collect::<String>();
        let variables = each(|_, next| format!("(define v{next} #f)"));
        let steps = each(|n, next| format!("(if v{n} (begin (set! v{next} #t) (set! box (lambda () {n}))))"));
        let text = format!("(define box #f) (define v0 #f) {variables} (display box) {steps} (set! v0 #t)");
        let program = expand_text(&text).0.program;
        let layout = Layout::of(&program);
        let mut solver = Solver::new(&program, &layout, MAX_OBJECTS, &|| {});
        solver.run_closed();
        let values = solver.snapshot().variables;
        assert!(values.iter().any(|(_, value)| solver.universe.members(value.procedures).len() == 200));
        let most = solver.instances.ids().map(|id| solver.instances[id].turns).max();
        assert!(most <= Some(4), "{most:?} turns");
    }
}
