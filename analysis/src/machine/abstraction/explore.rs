//! Explores the abstract state space to its fixpoint, on fuel.
//!
//! A path is stepped in place. Only where paths can meet or loop (a procedure's entry, a return, the end of a
//! conditional, a top-level form) is its garbage collected and the state remembered: a *checkpoint*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::record::{ExplorationLog, Last};
use super::stack::{Kont, KontId};
use super::store::AbstractStore;
use super::{AbstractMachine, AbstractState, EnvId, GLOBAL, OUTSIDE, START};
use crate::core::{BodyId, Expr, Permissions};
use crate::domain::{Atom, Value};
use crate::machine::{Control, Policy, State, Stop};

/// What remembering a state costs, beside the size of its store.
const CHECKPOINT_COST: u64 = 8;

/// How many waiting operands cost as much to copy as one step.
pub(super) const OPERANDS_PER_UNIT: usize = 8;

/// How much work is done between two checks for cancellation.
const POLL_INTERVAL: u64 = 20_000;

/// Why a run has no result. An unfinished fixpoint is not sound, so nothing of it is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abandoned {
    OutOfFuel,
    /// A run of the whole program met unknown code, or changed a literal.
    NeedsSolver,
}

pub(super) enum PathEnd {
    /// No concrete run goes on from here.
    Dead,
    NeedsSolver,
}

pub(super) struct Path {
    pub(super) state: AbstractState,
    pub(super) store: AbstractStore,
    /// The way to take the first step.
    pub(super) choice: Option<usize>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) control: Control,
    pub(super) env: EnvId,
    pub(super) marks: Permissions,
    pub(super) kont: KontId,
    /// Empty where paths are joined.
    pub(super) operands: Vec<Value>,
    pub(super) store: AbstractStore,
}

#[derive(Default)]
struct Checkpoint {
    /// Empty unless paths are joined.
    operands: Vec<Value>,
    store: AbstractStore,
    is_queued: bool,
}

/// The innermost call first, and within it, the earliest point; so paths have met before they go on.
type Priority = (KontId, Reverse<(bool, u32, Reverse<u32>)>);

#[derive(Default)]
pub(super) struct Checkpoints {
    all: IndexMap<Key, Checkpoint, FxBuildHasher>,
    queue: BinaryHeap<(Priority, usize)>,
    /// Kept only if a graph is wanted.
    pub(super) record: Option<ExplorationLog>,
}

impl Checkpoints {
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn key(&self, index: usize) -> &Key {
        self.all.get_index(index).expect("checkpoints are never removed").0
    }
}

impl AbstractMachine<'_, '_> {
    pub(super) fn run_program(&mut self) -> Result<(), Abandoned> {
        match self.rules().inject(self, KontId::HALT) {
            Some(state) => self.explore(state),
            None => Ok(()),
        }
    }

    pub(super) fn run_region(&mut self, body: BodyId, arguments: &[Value]) -> Result<(), Abandoned> {
        let env = self.activation(body, START, OUTSIDE);
        let parameters = self.layout.clause_of(self.program, body).map_or(&[][..], |clause| &clause.parameters);
        self.bind(parameters, Some(arguments), env);
        let control = Control::Eval(self.layout.bodies[body].root);
        self.explore(State { control, env, operands: Vec::new(), marks: 0, kont: KontId::HALT })
    }

    fn explore(&mut self, start: AbstractState) -> Result<(), Abandoned> {
        self.reach_checkpoint(start, None);
        let mut polled_at = 0;
        loop {
            if let Some(Path { state, store, choice }) = self.forks.pop() {
                self.install(store);
                self.has_many_callees = false;
                self.choice = choice;
                self.follow_path(state)?;
            } else if let Some((_, index)) = self.checkpoints.queue.pop() {
                self.leave_checkpoint(index)?;
            } else if self.options.is_global && std::mem::take(&mut self.has_grown) {
                // Any state may have read what changed.
                (0..self.checkpoints.len()).for_each(|index| self.enqueue(index));
            } else {
                return Ok(());
            }
            if self.spent > polled_at + POLL_INTERVAL {
                polled_at = self.spent;
                (self.shared.poll)();
            }
        }
    }

    /// The store for another path. A global store is not copied: every path uses the one.
    pub(super) fn copy_store(&mut self) -> AbstractStore {
        if self.options.is_global {
            return AbstractStore::default();
        }
        self.spent += 1 + self.store.entries.len() as u64 / 2;
        self.store.clone()
    }

    fn install(&mut self, store: AbstractStore) {
        if !self.options.is_global {
            self.store = store;
        }
    }

    fn follow_path(&mut self, mut state: AbstractState) -> Result<(), Abandoned> {
        let rules = self.rules();
        loop {
            self.spent += 1;
            if self.spent > self.fuel {
                return Err(Abandoned::OutOfFuel);
            }
            match state.control {
                Control::Eval(expr) => self.observe(expr, Value::NONE),
                Control::Done(expr) => {
                    self.observe(expr, state.operands[state.operands.len() - 1]);
                    if self.region.is_some() && state.kont == KontId::HALT && self.layout.places[expr].parent.is_none()
                    {
                        return Ok(());
                    }
                }
                _ => {}
            }
            (self.env, self.kont) = (state.env, state.kont);
            let before = state.control;
            let outcome = rules.step(self, &mut state);
            self.choice = None;
            if self.needs_solver || matches!(outcome, Err(Stop::Ended(PathEnd::NeedsSolver))) {
                self.record_last(Last::Unknown, before, state);
                (self.needs_solver, self.has_entered) = (false, false);
                // A graph is worth its other paths too.
                return if self.checkpoints.record.is_some() { Ok(()) } else { Err(Abandoned::NeedsSolver) };
            }
            match outcome {
                Err(Stop::Finished(value)) => {
                    self.observations.reaches_end = true;
                    state.operands.push(value);
                    self.record_last(Last::Finish, before, state);
                    return Ok(());
                }
                Err(_) => {
                    self.record_last(Last::Stop, before, state);
                    return Ok(());
                }
                Ok(()) if self.is_checkpoint(&state) => {
                    self.reach_checkpoint(state, Some(before));
                    return Ok(());
                }
                Ok(()) => {}
            }
        }
    }

    #[inline]
    fn is_checkpoint(&self, state: &AbstractState) -> bool {
        match state.control {
            Control::Eval(_) if self.has_entered => true,
            Control::Eval(expr) => {
                self.layout.places[expr].parent.is_none()
                    && !matches!(self.program.exprs[expr], Expr::Define { value, .. }
                        if matches!(self.program.exprs[value], Expr::Lambda(_)))
            }
            Control::Done(expr) => {
                !self.layout.places[expr].is_tail
                    && match self.program.exprs[expr] {
                        Expr::If { .. } | Expr::Or(_) => true,
                        Expr::Call { .. } | Expr::Demand(_) => self.has_many_callees,
                        _ => false,
                    }
            }
            Control::Return => !matches!(self.stack.get(state.kont), Kont::Frame { .. }),
            _ => false,
        }
    }

    /// `before` is the control of the step that led here.
    fn reach_checkpoint(&mut self, mut state: AbstractState, before: Option<Control>) {
        match state.control {
            Control::Eval(root) if std::mem::take(&mut self.has_entered) => {
                self.allocate_frames(&mut state, self.layout.places[root].body);
            }
            Control::Return if state.kont == KontId::HALT => return,
            _ => self.collect(&state),
        }
        if state.control == Control::Return {
            (state.env, state.marks) = (GLOBAL, 0);
        }
        let State { control, env, marks, kont, operands } = state;
        // A copy, because the store itself still has room for all the garbage that it held.
        let store = if self.options.is_global { AbstractStore::default() } else { self.store.clone() };
        self.spent += CHECKPOINT_COST + (store.entries.len() + operands.len() / OPERANDS_PER_UNIT) as u64;
        let (key, arrived) = if self.options.joins_paths {
            let key = Key { control, env, marks, kont, operands: Vec::new(), store: AbstractStore::default() };
            (key, Checkpoint { operands, store, is_queued: false })
        } else {
            (Key { control, env, marks, kont, operands, store }, Checkpoint::default())
        };
        let (index, is_news) = match self.checkpoints.all.entry(key) {
            indexmap::map::Entry::Vacant(entry) => {
                let index = entry.index();
                entry.insert(arrived);
                if let (Control::Return, &Kont::Context(context)) = (control, self.stack.get(kont)) {
                    self.stack.context(context).exits.push(index);
                }
                (index, true)
            }
            indexmap::map::Entry::Occupied(entry) => {
                let index = entry.index();
                (index, self.options.joins_paths && self.join_checkpoint(index, arrived))
            }
        };
        if let Some(record) = &mut self.checkpoints.record {
            record.arrive(index, before);
        }
        if is_news {
            self.enqueue(index);
        }
    }

    /// Says whether the checkpoint grew.
    fn join_checkpoint(&mut self, index: usize, mut arrived: Checkpoint) -> bool {
        let known = &self.checkpoints.all[index];
        if known.operands == arrived.operands && known.store == arrived.store {
            return false;
        }
        let (universe, mut escaping) = (&mut self.shared.universe, Vec::new());
        for (operand, &other) in arrived.operands.iter_mut().zip(&known.operands) {
            *operand = universe.join(other, *operand);
        }
        self.store = known.store.join(&arrived.store, universe, &mut escaping);
        if !escaping.is_empty() {
            self.escape_all(&escaping, &[]);
            self.mark_escaped(|_| false);
        }
        let (known, store) = (&mut self.checkpoints.all[index], std::mem::take(&mut self.store));
        let has_grown = known.operands != arrived.operands || known.store != store;
        (known.operands, known.store) = (arrived.operands, store);
        has_grown
    }

    fn enqueue(&mut self, index: usize) {
        let (key, checkpoint) = self.checkpoints.all.get_index_mut(index).expect("checkpoints are never removed");
        if std::mem::replace(&mut checkpoint.is_queued, true) {
            return;
        }
        let order = match key.control {
            Control::Done(expr) => (false, self.layout.places[expr].end, Reverse(self.layout.places[expr].start)),
            Control::Eval(_) => (false, u32::MAX, Reverse(u32::MAX - index as u32)),
            _ => (true, 0, Reverse(0)),
        };
        self.checkpoints.queue.push(((key.kont, Reverse(order)), index));
    }

    fn path_from(&mut self, index: usize) -> Path {
        let (key, checkpoint) = self.checkpoints.all.get_index(index).expect("checkpoints are never removed");
        let (operands, store) = if self.options.joins_paths {
            (&checkpoint.operands, &checkpoint.store)
        } else {
            (&key.operands, &key.store)
        };
        self.spent += 1 + (store.entries.len() / 2 + operands.len() / OPERANDS_PER_UNIT) as u64;
        let state =
            State { control: key.control, env: key.env, operands: operands.clone(), marks: key.marks, kont: key.kont };
        Path { state, store: store.clone(), choice: None }
    }

    fn leave_checkpoint(&mut self, index: usize) -> Result<(), Abandoned> {
        self.checkpoints.all[index].is_queued = false;
        if let Some(record) = &mut self.checkpoints.record {
            record.leave(index);
        }
        let Path { state, store, .. } = self.path_from(index);
        self.install(store);
        self.has_many_callees = false;
        if state.control != Control::Return {
            return self.follow_path(state);
        }
        let callers: Vec<KontId> = match *self.stack.get(state.kont) {
            Kont::Context(context) => self.stack.context(context).callers.clone(),
            Kont::Stored(address) => {
                let stored = self.read_cell(address).unwrap_or(Value::NONE).objects;
                let kont = |atom| if let Atom::Frames(kont) = atom { Some(KontId(kont)) } else { None };
                self.shared.universe.atoms(stored).filter_map(kont).collect()
            }
            Kont::Halt | Kont::Frame { .. } => Vec::new(),
        };
        for caller in callers {
            let Path { state, store, .. } = self.path_from(index);
            let state = State { kont: caller, ..state };
            if matches!(self.stack.get(caller), Kont::Frame { .. }) {
                self.forks.push(Path { state, store, choice: None });
            } else {
                self.install(store);
                self.reach_checkpoint(state, None);
            }
        }
        if self.spent > self.fuel { Err(Abandoned::OutOfFuel) } else { Ok(()) }
    }

    /// Gives a new caller of a context a return that the context has already made.
    pub(super) fn return_from(&mut self, exit: usize, caller: KontId) {
        // Going through the queue keeps the graph's edges true; it repeats the other callers' returns.
        if self.checkpoints.record.is_some() {
            self.enqueue(exit);
        } else if !self.checkpoints.all[exit].is_queued {
            let Path { state, store, .. } = self.path_from(exit);
            self.forks.push(Path { state: State { kont: caller, ..state }, store, choice: None });
        }
    }
}
