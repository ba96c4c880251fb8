//! A Scheme that reads form by form does not run a form twice. Once a continuation has finished an earlier form
//! again, it goes on after the form that jumped.

use fixedbitset::FixedBitSet;

use super::Solver;
use crate::builtins::Habits;
use crate::core::Id;
use crate::implementations::habits_of;

impl Solver<'_> {
    /// The forms that may call a continuation of an earlier one, and be followed by the next all the same.
    pub(super) fn resuming_forms(&self) -> FixedBitSet {
        let (forms, recording) = (self.program.forms.len(), &self.recording);
        let mut resuming = FixedBitSet::with_capacity(forms);
        if recording.jumps.is_empty() || !habits_of(self.program.scheme).contains(Habits::READS_FORM_BY_FORM) {
            return resuming;
        }
        let (mut callees, mut callers) =
            (vec![Vec::new(); self.instances.len()], vec![Vec::new(); self.instances.len()]);
        for (caller, calls) in recording.calls.iter().enumerate() {
            for &(_, callee) in calls {
                callees[caller].push(callee.index());
                callers[callee.index()].push(caller);
            }
        }
        let first_form = least_reaching((0..forms).map(|form| (form, form)).collect(), callees);
        let jumps = recording.jumps.iter().map(|&(from, to)| (first_form[to.index()], from.index()));
        let first_resumed = least_reaching(jumps.collect(), callers);
        resuming.extend((0..forms).filter(|&form| first_resumed[form] < form));
        resuming
    }
}

/// For each node, the least label among the labelled nodes that lead to it.
fn least_reaching(mut labelled: Vec<(usize, usize)>, mut edges: Vec<Vec<usize>>) -> Vec<usize> {
    let mut least = vec![usize::MAX; edges.len()];
    labelled.sort_unstable();
    for (label, start) in labelled {
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            least[node] = least[node].min(label);
            pending.append(&mut edges[node]);
        }
    }
    least
}
