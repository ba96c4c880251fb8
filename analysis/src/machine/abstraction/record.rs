//! What a run notes for its graph: the paths between checkpoints, and the states in which paths end.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::explore::Key;
use super::store::{AbstractAddress, AbstractStore};
use super::{AbstractMachine, AbstractState};
use crate::core::ExprId;
use crate::machine::{Control, State};

/// Why a path has no next checkpoint.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Last {
    Finish,
    Stop,
    Unknown,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Arrival {
    pub(super) from: usize,
    pub(super) to: usize,
    /// Where the last step was taken: the call, or the expression that returns.
    pub(super) site: Option<ExprId>,
    pub(super) forgotten: Vec<AbstractAddress>,
}

#[derive(Default)]
pub(super) struct ExplorationLog {
    pub(super) arrivals: IndexSet<Arrival, FxBuildHasher>,
    /// By the checkpoint that their path started from.
    pub(super) ends: FxHashMap<usize, Vec<(Last, Key)>>,
    /// What has been collected on the current path. A checkpoint follows each collection at once.
    pub(super) forgotten: Vec<AbstractAddress>,
    pub(super) has_met_unknown_code: bool,
    origin: Option<usize>,
}

pub(super) fn site_of(control: Control) -> Option<ExprId> {
    match control {
        Control::Eval(site) | Control::Done(site) | Control::Consume(site) | Control::Force(site) => Some(site),
        Control::Apply(call) | Control::Operate(_, call) => Some(call.site),
        Control::Return => None,
    }
}

impl ExplorationLog {
    pub(super) fn leave(&mut self, checkpoint: usize) {
        self.origin = Some(checkpoint);
        // A path that stopped may go on, now that a global store has grown.
        self.ends.remove(&checkpoint);
    }

    pub(super) fn arrive(&mut self, to: usize, before: Option<Control>) {
        let (site, forgotten) = (before.and_then(site_of), std::mem::take(&mut self.forgotten));
        self.arrivals.extend(self.origin.map(|from| Arrival { from, to, site, forgotten }));
    }
}

impl AbstractMachine<'_, '_> {
    /// The step from `control` has ended the path.
    pub(super) fn record_last(&mut self, last: Last, control: Control, state: AbstractState) {
        let Some(ExplorationLog { ends, forgotten, has_met_unknown_code, origin: Some(origin), .. }) =
            &mut self.checkpoints.record
        else {
            return;
        };
        *has_met_unknown_code |= last == Last::Unknown;
        forgotten.clear();
        // An outcome that a test's own variables rule out is no path at all.
        if last == Last::Stop && matches!(control, Control::Done(_)) {
            return;
        }
        let State { env, marks, kont, mut operands, .. } = state;
        // A step that was taken has used up its operands.
        if state.control != control {
            operands.clear();
        }
        let store = if self.options.is_global { AbstractStore::default() } else { self.store.clone() };
        ends.entry(*origin).or_default().push((last, Key { control, env, marks, kont, operands, store }));
    }
}
