//! The widened analysis: one store for the whole program, so it is fast and always finishes.
//!
//! An *instance* is a body in a context. Its variables, its result and the fields of what it allocates
//! are *cells* that only grow. An instance is evaluated again when a cell that it read grows.

mod agenda;
mod call_graph;
mod calls;
mod cells;
mod chains;
mod control;
mod dispatch;
mod doubts;
mod eval;
mod instances;
mod literals;
mod objects;
mod phases;
mod resumption;
mod solution;
mod stacks;
mod trace;

use std::sync::Arc;

pub(crate) use doubts::{Doubts, Unseen};
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use solution::{Fields, Solution};
pub(crate) use stacks::PermissionBounds;
pub(crate) use trace::{FlowEdge, FlowGraph, FlowPoint};

use self::agenda::Agenda;
use self::cells::{CellId, Cells};
use self::instances::{InstanceId, Instances};
use self::objects::Objects;
use self::solution::Recording;
use self::trace::FlowTrace;
use crate::core::{ExprId, Layout, Program, QuotedId, Table, VarId};
use crate::domain::{AtomId, SetId, Universe, Value};

/// How many objects of one shape a cell holds before they are merged into one.
pub(crate) const MAX_OBJECTS: usize = 12;

/// The solver's result. It is shared, and never changes.
#[derive(Debug)]
pub(crate) struct Solved {
    pub(crate) program: Arc<Program>,
    pub(crate) layout: Layout,
    pub(crate) universe: Universe,
    pub(crate) literals: Table<QuotedId, Value>,
    /// What the literals hold before anything changes them.
    pub(crate) literal_heap: Fields,
    /// What the program does when it runs.
    pub(crate) closed: Arc<Solution>,
    /// The same without what drafts pass, which `closed` has where several programs run apart.
    pub(crate) in_runs: Arc<Solution>,
    /// The same, if every error were survived and every uncalled procedure were called with unknown arguments.
    pub(crate) open: Arc<Solution>,
    /// The calls that were survived, each with the values that its operator and operands had until then.
    pub(crate) recoveries: Vec<(ExprId, Vec<Value>)>,
    pub(crate) instance_count: usize,
    /// Some call has many callees, or some cell had so many objects that they were merged.
    pub(crate) is_crowded: bool,
}

pub(crate) fn solve(program: Arc<Program>, poll: &dyn Fn()) -> Arc<Solved> {
    solve_merging_above(program, MAX_OBJECTS, poll)
}

pub(crate) fn solve_merging_above(program: Arc<Program>, max_objects: usize, poll: &dyn Fn()) -> Arc<Solved> {
    solve_with(program, max_objects, None, poll).0
}

/// Also finds out why each unknown value is unknown.
pub(crate) fn solve_with_doubts(program: Arc<Program>, poll: &dyn Fn()) -> (Arc<Solved>, Doubts) {
    solve_with(program, MAX_OBJECTS, Some(FlowTrace::default()), poll)
}

fn solve_with(
    program: Arc<Program>,
    max_objects: usize,
    trace: Option<FlowTrace>,
    poll: &dyn Fn(),
) -> (Arc<Solved>, Doubts) {
    let layout = Layout::of(&program);
    let mut solver = Solver::new(&program, &layout, max_objects, poll);
    solver.trace = trace;
    let literal_heap = solver.snapshot_heap();
    let [closed, in_runs, open] = solver.run_phases();
    let edges = solver.trace.as_mut().map(|trace| std::mem::take(&mut trace.edges));
    let doubts = edges.map(|edges| solver.doubts(&edges)).unwrap_or_default();
    let instance_count = solver.instances.len();
    let is_crowded = solver.objects.has_merged() || !solver.instances.dispatchers.is_empty();
    let Solver { mut universe, literals, recoveries, .. } = solver;
    universe.drop_caches();
    let solved = Solved {
        program,
        layout,
        universe,
        literals,
        literal_heap,
        closed,
        in_runs,
        open,
        recoveries,
        instance_count,
        is_crowded,
    };
    (Arc::new(solved), doubts)
}

/// Solves again, and keeps every step that a value takes. Without `with_drafts`, only those of the closed program.
pub(crate) fn trace(solved: &Solved, with_drafts: bool, poll: &dyn Fn()) -> FlowGraph {
    let mut solver = Solver::new(&solved.program, &solved.layout, MAX_OBJECTS, poll);
    solver.trace = Some(FlowTrace::default());
    solver.run_closed();
    if with_drafts || !solved.program.restarts.is_empty() {
        solver.run_open();
    }
    FlowGraph::new(solver.universe, solver.trace.unwrap_or_default().edges)
}

struct Solver<'p> {
    program: &'p Program,
    layout: &'p Layout,
    poll: &'p dyn Fn(),
    universe: Universe,
    literals: Table<QuotedId, Value>,
    cells: Cells,
    objects: Objects,
    instances: Instances,
    first_global: CellId,
    agenda: Agenda,
    /// Instances evaluated since the last recording.
    unrecorded: Vec<InstanceId>,
    escaping: Vec<Value>,
    escaped: FxHashSet<AtomId>,
    /// The sets whose members are all in `escaped`.
    escaped_sets: FxHashSet<SetId>,
    spread_limits: FxHashMap<SetId, usize>,

    /// The instance being evaluated, and the call in it that is being analysed.
    current: InstanceId,
    site: ExprId,
    /// While a rest list is made: the callee's body and instance, and the number of arguments.
    allocating_for: Option<(ExprId, InstanceId, u16)>,
    nested_control: u8,
    /// The evaluation, the nesting and the handlers that unknown code last raised to.
    last_unknown_raise: Option<(u64, u8, Value)>,
    /// How deep evaluation has recursed, and how many expressions and instances it has evaluated.
    depth: usize,
    work: u64,
    evaluations: u64,
    /// The number of the evaluation in progress.
    evaluation: u64,
    /// What the enclosing tests say of each variable, and in which instance.
    narrowed: Table<VarId, Option<(InstanceId, Value)>>,
    narrowings: Vec<(VarId, Option<(InstanceId, Value)>)>,

    /// Whether evaluation goes on after a statement that never returns.
    survives_errors: bool,
    /// Calls and references that always fail, and now give an unknown value instead.
    recovered: FixedBitSet,
    recoveries: Vec<(ExprId, Vec<Value>)>,
    /// Whether the call being analysed got as far as running something.
    has_proceeded: bool,
    is_recording: bool,
    recording: Recording,
    trace: Option<FlowTrace>,
}

impl<'p> Solver<'p> {
    fn new(program: &'p Program, layout: &'p Layout, max_objects: usize, poll: &'p dyn Fn()) -> Self {
        let mut cells = Cells::with_capacity(program.exprs.len());
        let first_global = cells.allocate(layout.global_count);
        let mut solver = Self {
            program,
            layout,
            poll,
            universe: Universe::new(program),
            literals: Table::filled(Value::NONE, program.quoted.len()),
            cells,
            objects: Objects::new(max_objects),
            instances: Instances::new(program, layout),
            first_global,
            agenda: Agenda::default(),
            unrecorded: Vec::new(),
            escaping: Vec::new(),
            escaped: FxHashSet::default(),
            escaped_sets: FxHashSet::default(),
            spread_limits: FxHashMap::default(),
            current: InstanceId(0),
            site: ExprId(0),
            allocating_for: None,
            nested_control: 0,
            last_unknown_raise: None,
            evaluations: 0,
            evaluation: 0,
            depth: 0,
            work: 0,
            narrowed: Table::filled(None, program.variables.len()),
            narrowings: Vec::new(),
            survives_errors: false,
            recovered: FixedBitSet::with_capacity(program.exprs.len()),
            recoveries: Vec::new(),
            has_proceeded: false,
            is_recording: false,
            recording: Recording::new(program),
            trace: None,
        };
        solver.add_top_level_instances();
        solver.allocate_literals();
        solver
    }
}
