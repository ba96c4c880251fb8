//! The abstract machine: the same step relation, with finitely many addresses and a store that joins.

mod collect;
mod explore;
pub(crate) mod graph;
mod heap;
mod policy;
mod record;
mod region;
mod stack;
mod store;
mod usage;

pub(crate) use explore::Abandoned;
use indexmap::IndexSet;
pub(crate) use region::Region;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use self::collect::Visits;
use self::explore::{Checkpoints, Path};
use self::stack::{AbstractStack, KontId};
use self::store::{AbstractAddress, AbstractStore};
use self::usage::VariableUsage;
use super::{Rules, State};
use crate::core::{BodyId, ExprId, Id, LambdaId, Layout, Program, Table, VarId, dense_id};
use crate::domain::{AtomId, Universe, Value};
use crate::settings::{Settings, StackMode, StoreMode};
use crate::solver::Solved;

dense_id!(EnvId, TimeId);

/// The scope of what was made before a region began, or outside it. The solver has its variables.
const OUTSIDE: EnvId = EnvId(0);
/// The scope that has only the globals.
const GLOBAL: EnvId = EnvId(1);

const START: TimeId = TimeId(0);

type AbstractState = State<Value, EnvId, KontId>;

/// One activation: a variable's address is its name with the time of the activation that owns it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Activation {
    body: Option<BodyId>,
    time: TimeId,
    parent: EnvId,
}

#[derive(Clone, Copy)]
pub(crate) struct Abstraction {
    k: usize,
    is_global: bool,
    pub(crate) collects: bool,
    is_pushdown: bool,
    /// Paths that meet at one point of one activation share a state, and their stores are joined.
    joins_paths: bool,
    /// Any builtin under a handler may fail, so that a handler kept for safety is not called dead.
    spares_handlers: bool,
    postpone_thunks: bool,
}

impl Abstraction {
    /// The machine as the user set it.
    pub(crate) fn of(settings: &Settings) -> Self {
        let is_global = settings.store == StoreMode::Global;
        Self {
            k: usize::from(settings.k),
            is_global,
            collects: settings.gc && !is_global,
            is_pushdown: settings.stack == StackMode::Pushdown,
            joins_paths: false,
            spares_handlers: false,
            postpone_thunks: settings.postpone_thunks,
        }
    }

    pub(crate) fn for_auto() -> Self {
        Self { joins_paths: true, spares_handlers: true, ..Self::of(&Settings::default()) }
    }
}

/// What a run saw, joined over its states.
#[derive(Default)]
pub(crate) struct Observations {
    /// Each expression that it evaluated, with no value if that never returned.
    pub(crate) values: Vec<(ExprId, Value)>,
    pub(crate) variables: Vec<(VarId, Value)>,
    pub(crate) states: usize,
    pub(crate) reaches_end: bool,
}

/// What runs on one program share.
pub(crate) struct SharedByRuns<'a> {
    solved: &'a Solved,
    pub(crate) universe: Universe,
    usage: VariableUsage,
    poll: &'a dyn Fn(),
    /// Where each expression and variable is in the current run's observations.
    expr_slots: Table<ExprId, u32>,
    variable_slots: Table<VarId, u32>,
    /// Of the atoms, only those made since the solver.
    visited_atoms: Visits,
    visited_sets: Visits,
    visit: u32,
}

impl<'a> SharedByRuns<'a> {
    pub(crate) fn new(solved: &'a Solved, poll: &'a dyn Fn()) -> Self {
        Self {
            solved,
            universe: solved.universe.clone(),
            usage: VariableUsage::new(&solved.layout),
            poll,
            expr_slots: Table::filled(0, solved.program.exprs.len()),
            variable_slots: Table::filled(0, solved.program.variables.len()),
            visited_atoms: Visits::default(),
            visited_sets: Visits::default(),
            visit: 0,
        }
    }

    /// Runs the whole program, with no help from the solver.
    pub(crate) fn run_program(&mut self, options: Abstraction, fuel: u64) -> Result<Observations, Abandoned> {
        let mut machine = AbstractMachine::new(self, options, None, fuel);
        machine.run_program()?;
        Ok(machine.finish())
    }

    pub(crate) fn run_region(
        &mut self,
        options: Abstraction,
        region: Region<'_>,
        arguments: &[Value],
        fuel: u64,
    ) -> Result<Observations, Abandoned> {
        // Most regions end before a run's own first check for cancellation.
        (self.poll)();
        let mut machine = AbstractMachine::new(self, options, Some(region), fuel);
        machine.run_region(region.body, arguments)?;
        Ok(machine.finish())
    }
}

struct AbstractMachine<'m, 'a> {
    shared: &'m mut SharedByRuns<'a>,
    program: &'a Program,
    layout: &'a Layout,
    options: Abstraction,
    region: Option<Region<'m>>,
    envs: IndexSet<Activation, FxBuildHasher>,
    times: IndexSet<SmallVec<[ExprId; 2]>, FxBuildHasher>,
    stack: AbstractStack,
    checkpoints: Checkpoints,
    observations: Observations,

    /// The current state's store, environment and continuation, and the call that is allocating.
    store: AbstractStore,
    env: EnvId,
    kont: KontId,
    site: ExprId,
    /// The states that wait to take the current step another way, and the way that the current one was given.
    forks: Vec<Path>,
    choice: Option<usize>,
    /// The latest choice was among callees or thunks, whose paths meet again when the call is done.
    has_many_callees: bool,
    /// A global store has grown since every state was last stepped.
    has_grown: bool,
    closures_to_touch: Vec<(LambdaId, EnvId)>,
    konts_to_touch: Vec<KontId>,
    /// The step entered a procedure.
    has_entered: bool,
    forcing: Option<AtomId>,
    /// The builtin being applied read a cell that only the solver knows.
    has_read_escaped: bool,
    /// The primitive being called has several values for one argument, so only some implementations go through with it.
    is_call_in_doubt: bool,
    /// A run of the whole program met something that only the solver can stand for.
    needs_solver: bool,

    spent: u64,
    fuel: u64,
    /// In a region, calls are followed until this much is spent.
    following_until: u64,
}

impl<'m, 'a> AbstractMachine<'m, 'a> {
    fn new(shared: &'m mut SharedByRuns<'a>, options: Abstraction, region: Option<Region<'m>>, fuel: u64) -> Self {
        let solved = shared.solved;
        let scope = |parent| Activation { body: None, time: START, parent };
        Self {
            shared,
            program: &solved.program,
            layout: &solved.layout,
            options,
            region,
            envs: [scope(OUTSIDE), scope(GLOBAL)].into_iter().collect(),
            times: [SmallVec::new()].into_iter().collect(),
            stack: AbstractStack::new(),
            checkpoints: Checkpoints::default(),
            observations: Observations::default(),
            store: AbstractStore::default(),
            env: GLOBAL,
            kont: KontId::HALT,
            site: ExprId(0),
            forks: Vec::new(),
            choice: None,
            has_many_callees: false,
            has_grown: false,
            closures_to_touch: Vec::new(),
            konts_to_touch: Vec::new(),
            has_entered: false,
            forcing: None,
            has_read_escaped: false,
            is_call_in_doubt: false,
            needs_solver: false,
            spent: 0,
            fuel,
            following_until: 0,
        }
    }

    fn finish(self) -> Observations {
        Observations { states: self.checkpoints.len(), ..self.observations }
    }

    fn rules(&self) -> Rules<'a> {
        Rules { program: self.program, layout: self.layout, postpone_thunks: self.options.postpone_thunks }
    }

    fn activation(&mut self, body: BodyId, time: TimeId, parent: EnvId) -> EnvId {
        EnvId::new(self.envs.insert_full(Activation { body: Some(body), time, parent }).0)
    }

    fn time_of(&self, env: EnvId) -> TimeId {
        self.envs[env.index()].time
    }

    /// The activation that owns a variable, unless the variable is the solver's.
    #[inline]
    fn scope(&self, variable: VarId, mut env: EnvId) -> Option<EnvId> {
        let Some(owner) = self.layout.bindings[variable].owner else { return self.region.is_none().then_some(GLOBAL) };
        while env != OUTSIDE && env != GLOBAL {
            let activation = &self.envs[env.index()];
            if activation.body == Some(owner) {
                return Some(env);
            }
            env = activation.parent;
        }
        None
    }

    fn address(&self, variable: VarId, scope: EnvId) -> AbstractAddress {
        AbstractAddress::variable(variable, self.time_of(scope))
    }

    /// The paper's `tick`, on call sites only. The prelude also remembers the calls that led into it.
    fn tick(&mut self, site: ExprId, lambda: LambdaId, scope: EnvId) -> TimeId {
        const PRELUDE_SITES: usize = 4;
        let in_prelude = |body| self.layout.in_prelude(self.program, body);
        let now = self.time_of(self.env);
        let length = if !self.program.lambdas[lambda].in_prelude {
            self.options.k
        } else if self.envs[scope.index()].body.is_some_and(|body| self.layout.lambda_of(body).is_some()) {
            return self.time_of(scope);
        } else if !in_prelude(self.layout.places[site].body) {
            self.options.k + 1
        } else if self.times[now.index()].contains(&site) {
            return now;
        } else {
            self.options.k + PRELUDE_SITES
        };
        if length == 0 {
            return START;
        }
        let sites = std::iter::once(site).chain(self.times[now.index()].iter().copied()).take(length).collect();
        TimeId::new(self.times.insert_full(sites).0)
    }

    fn is_observed(&self, body: BodyId) -> bool {
        self.region.map_or_else(|| !self.layout.in_prelude(self.program, body), |region| region.body == body)
    }

    /// Notes that an expression is evaluated, and joins in a value that it had.
    #[inline]
    fn observe(&mut self, expr: ExprId, value: Value) {
        if self.is_observed(self.layout.places[expr].body) {
            let slot = &mut self.shared.expr_slots[expr];
            join_into(&mut self.observations.values, slot, expr, value, &mut self.shared.universe);
        }
    }

    fn observe_variable(&mut self, variable: VarId, value: Value) {
        let slot = &mut self.shared.variable_slots[variable];
        join_into(&mut self.observations.variables, slot, variable, value, &mut self.shared.universe);
    }
}

/// `slot` may be left over from another run; it counts only if it leads back to `key`.
#[inline]
fn join_into<K: Copy + Eq>(all: &mut Vec<(K, Value)>, slot: &mut u32, key: K, value: Value, universe: &mut Universe) {
    match all.get_mut(*slot as usize) {
        Some((own, joined)) if *own == key => *joined = universe.join(*joined, value),
        _ => {
            *slot = all.len() as u32;
            all.push((key, value));
        }
    }
}
