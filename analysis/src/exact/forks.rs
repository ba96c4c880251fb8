//! Steers a run through the places of open order, and stops it where the order makes a difference.
//!
//! It does if two strands race, or one is left by a jump. When one fails, another order would have run its later
//! neighbours first, so they are run too: the failure stands only if they leave it alone.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::choices::is_some_number;
use super::footprint::{CellAccess, ConcreteCell, Footprint};
use super::order::{Contest, MapOrder, OpenSites, OperandOrder, Schedule};
use super::races::Races;
use crate::builtins::{BuiltinId, Order};
use crate::core::{Expr, ExprId, Id, Permissions, Primitive, VarId};
use crate::machine::{Control, Frame, OrStop, PendingCall, Policy, Resume, Rules, StateOf};
use crate::runtime::concrete::{Concrete, check_kinds};
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;

type ConcreteState<'p> = StateOf<Concrete<'p>>;

/// The prelude's record of the handlers and winders. A strand that returns has put them back.
const DYNAMIC_CONTEXT: [&str; 2] = ["%handlers", "%winders"];

struct Fork {
    site: ExprId,
    /// The environment and continuation of each strand, as a root for the collector.
    link: ConcreteValue,
    marks: Permissions,
    /// A strand has failed, so the fork has no value to go on with.
    has_failed: bool,
    strands: Strands,
}

enum Strands {
    /// The turn of the operand that is running.
    Operands(usize),
    Map(Box<Mapping>),
    /// Another builtin makes the calls, and we cannot tell them apart. They may change only what lies from this address
    /// on, which they made themselves.
    Hidden(Address),
}

/// A call of `map`. The prelude's has one order and cannot go on after a failure, so the calls are made from here.
struct Mapping {
    procedure: ConcreteValue,
    /// How many lists there are.
    width: usize,
    /// A row of arguments for each call.
    arguments: Vec<ConcreteValue>,
    results: Vec<ConcreteValue>,
    /// The calls that are left, the running one last.
    pending: Vec<usize>,
    is_settled: bool,
}

impl Fork {
    fn env_and_kont(&self) -> (Address, Address) {
        if let ConcreteValue::Link { env, kont } = self.link { (env, kont) } else { (Address::EMPTY, Address::EMPTY) }
    }

    /// Nothing, if its strands have their order.
    fn contest(&self) -> Option<Contest> {
        match &self.strands {
            Strands::Operands(_) => Some(Contest::Operands(self.site)),
            Strands::Map(mapping) => (!mapping.is_settled).then_some(Contest::Calls(self.site)),
            Strands::Hidden(_) => Some(Contest::Other),
        }
    }

    fn roots(&mut self) -> impl Iterator<Item = &mut ConcreteValue> {
        let mapping = if let Strands::Map(mapping) = &mut self.strands { Some(&mut **mapping) } else { None };
        let held = mapping.into_iter().flat_map(|Mapping { procedure, arguments, results, .. }| {
            arguments.iter_mut().chain(results).chain([procedure])
        });
        held.chain([&mut self.link])
    }
}

/// What the run does next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Course {
    /// The machine takes its own step.
    Step,
    /// The state has been moved on.
    Steered,
    /// It ends at the failure: no strand is left that could have prevented it.
    Fail,
}

pub(super) struct Forks<'p> {
    rules: Rules<'p>,
    sites: &'p OpenSites,
    schedule: &'p Schedule,
    plans: FxHashMap<ExprId, OperandOrder>,
    /// The turn of each operand that has a plan.
    turns: FxHashMap<ExprId, usize>,
    /// The sites that have a plan, and their operands.
    planned: FixedBitSet,
    context: Vec<VarId>,
    open: Vec<Fork>,
    /// The depths of the open forks whose strands are hidden.
    hidden: Vec<usize>,
    races: Races,
    cells: Vec<(ConcreteCell, CellAccess)>,
    /// The work done since the run last paid for it.
    pub(super) cost: u64,
}

impl<'p> Forks<'p> {
    /// Nothing, if no order is open.
    pub(super) fn new(rules: Rules<'p>, sites: &'p OpenSites, schedule: &'p Schedule) -> Option<Self> {
        let Rules { program, layout, .. } = rules;
        let plans = schedule.plans(sites, program, layout);
        if plans.is_empty() && sites.mappers.is_clear() {
            return None;
        }
        let turns: FxHashMap<ExprId, usize> =
            plans.values().flat_map(|plan| plan.operands.iter().map(|&(operand, _)| operand).zip(0..)).collect();
        let is_context = |&variable: &VarId| {
            layout.bindings[variable].owner.is_none() && DYNAMIC_CONTEXT.contains(&&*program.variables[variable].name)
        };
        Some(Self {
            rules,
            sites,
            schedule,
            planned: plans.keys().chain(turns.keys()).map(|expr| expr.index()).collect(),
            plans,
            turns,
            context: program.variables.ids().filter(is_context).collect(),
            open: Vec::new(),
            hidden: Vec::new(),
            races: Races::default(),
            cells: Vec::new(),
            cost: 0,
        })
    }

    pub(super) fn collect(
        &mut self,
        machine: &mut Concrete<'p>,
        state: &mut ConcreteState<'p>,
    ) -> OrStop<usize, Concrete<'p>> {
        let roots = self.open.iter_mut().flat_map(Fork::roots);
        let live = machine.collect_with(state, roots, |moved| self.races.relocate(moved));
        for &depth in &self.hidden {
            self.open[depth].strands = Strands::Hidden(machine.runtime.heap.next_address());
        }
        live
    }

    /// Notes the cells that the next step uses.
    #[inline]
    pub(super) fn watch(&mut self, machine: &Concrete, state: &ConcreteState) -> Result<(), Contest> {
        let Rules { program, layout, .. } = self.rules;
        match state.control {
            _ if self.open.is_empty() => Ok(()),
            Control::Eval(expr) => match program.exprs[expr] {
                Expr::Variable(variable) if layout.bindings[variable].is_set => {
                    self.use_variable(variable, CellAccess::Read, machine, state)
                }
                _ => Ok(()),
            },
            Control::Done(expr) => match layout.places[expr].parent.map(|parent| &program.exprs[parent]) {
                Some(&Expr::Set { variable, .. }) => self.use_variable(variable, CellAccess::Write, machine, state),
                _ => Ok(()),
            },
            Control::Apply(call) => match state.operands[state.operands.len() - call.count - 1..] {
                [ConcreteValue::Primitive(callee), ref arguments @ ..] => {
                    let mut footprint = Footprint { runtime: &machine.runtime, cells: &mut self.cells };
                    footprint.add_call(callee, arguments, program).ok_or(Contest::Other)?;
                    self.use_cells()
                }
                [ConcreteValue::Continuation(_, landing), ..] => self.jump(landing, machine, state),
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn use_variable(
        &mut self,
        id: VarId,
        access: CellAccess,
        machine: &Concrete,
        state: &ConcreteState,
    ) -> Result<(), Contest> {
        match machine.holder(id, state.env) {
            Some(env) => self.use_cell(ConcreteCell::Field(env, self.rules.layout.bindings[id].index), access),
            None if !self.context.contains(&id) => self.use_cell(ConcreteCell::Global(id), access),
            None => {
                if access == CellAccess::Write {
                    self.races.stamp(ConcreteCell::Global(id));
                }
                Ok(())
            }
        }
    }

    #[inline]
    fn use_cells(&mut self) -> Result<(), Contest> {
        self.cost += self.cells.len() as u64;
        while let Some((cell, access)) = self.cells.pop() {
            self.use_cell(cell, access)?;
        }
        Ok(())
    }

    #[inline]
    fn use_cell(&mut self, cell: ConcreteCell, access: CellAccess) -> Result<(), Contest> {
        if access == CellAccess::Write
            && let Some(&Strands::Hidden(fresh)) = self.hidden.last().map(|&depth| &self.open[depth].strands)
            && !matches!(cell, ConcreteCell::Field(address, _) if address >= fresh)
        {
            return Err(Contest::Other);
        }
        // In a `map` that has its order, the race is with its reading of the lists.
        self.races.note(cell, access).map_err(|depth| self.open[depth].contest().unwrap_or(Contest::Other))
    }

    /// Closes the forks that a jump leaves. One to a frame that is not waiting leaves them all.
    fn jump(&mut self, landing: Address, machine: &Concrete, state: &ConcreteState) -> Result<(), Contest> {
        let frames = machine.frames_with_addresses(state.kont).map(|(frame, _)| frame);
        for frame in frames.chain([Address::EMPTY]) {
            self.cost += 1;
            // The calls of a builtin return to the frame of its fork, and operands to one above theirs.
            let is_left = |fork: &&Fork| {
                fork.env_and_kont().1 == frame && (frame != landing || matches!(fork.strands, Strands::Operands(_)))
            };
            while let Some(fork) = self.open.last().filter(is_left) {
                fork.contest().map_or(Ok(()), Err)?;
                self.close();
            }
            if frame == landing || self.open.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Whether the expression is an operand of open order. A plain variable goes first, as if it could not fail.
    pub(super) fn is_operand(&self, expr: ExprId) -> bool {
        self.turns.contains_key(&expr)
    }

    /// The run ends without a failure.
    pub(super) fn leave_all(&self) -> Result<(), Contest> {
        self.open.iter().rev().find_map(Fork::contest).map_or(Ok(()), Err)
    }

    #[inline]
    pub(super) fn steer(
        &mut self,
        machine: &mut Concrete<'p>,
        state: &mut ConcreteState<'p>,
    ) -> Result<Course, Contest> {
        match state.control {
            Control::Eval(expr) if self.planned.contains(expr.index()) && self.plans.contains_key(&expr) => {
                Ok(self.take_turn(expr, 0, state))
            }
            Control::Done(expr) if self.planned.contains(expr.index()) => self.after_operand(expr, state),
            Control::Apply(call) if self.sites.mappers.contains(call.site.index()) => self.call(call, machine, state),
            // A run has no thunks, so this kind of frame is free to mark where a builtin waits.
            Control::Return if matches!(machine.frames(state.kont).next(), Some(Resume::Update(_))) => {
                self.after_call(machine, state)
            }
            _ => Ok(Course::Step),
        }
    }

    fn open(&mut self, site: ExprId, strands: Strands, state: &ConcreteState) {
        self.hidden.extend(matches!(strands, Strands::Hidden(_)).then_some(self.open.len()));
        let link = ConcreteValue::Link { env: state.env, kont: state.kont };
        self.open.push(Fork { site, link, marks: state.marks, has_failed: false, strands });
        self.races.open_fork();
    }

    fn close(&mut self) -> Option<Fork> {
        self.races.close_fork();
        self.hidden.pop_if(|&mut depth| depth + 1 == self.open.len());
        self.open.pop()
    }

    /// Starts an operand. The first whose turn is not settled opens the fork.
    fn take_turn(&mut self, site: ExprId, turn: usize, state: &mut ConcreteState) -> Course {
        let OperandOrder { ref operands, settled } = self.plans[&site];
        state.control = Control::Eval(operands[turn].0);
        if turn == settled && turn + 1 < operands.len() {
            self.open(site, Strands::Operands(turn), state);
        }
        Course::Steered
    }

    fn after_operand(&mut self, expr: ExprId, state: &mut ConcreteState) -> Result<Course, Contest> {
        let (Some(&turn), Some(site)) = (self.turns.get(&expr), self.rules.layout.places[expr].parent) else {
            return Ok(Course::Step);
        };
        let (count, settled) = (self.plans[&site].operands.len(), self.plans[&site].settled);
        if turn >= settled && settled + 1 < count {
            // With no fork, a continuation has come back into the operand.
            let is_own = |fork: &&Fork| {
                fork.site == site
                    && fork.env_and_kont().1 == state.kont
                    && matches!(fork.strands, Strands::Operands(running) if running == turn)
            };
            let has_failed = self.open.last().filter(is_own).ok_or(Contest::Operands(site))?.has_failed;
            if self.start_next_strand(state) {
                return Ok(Course::Steered);
            }
            self.close();
            if has_failed {
                return self.fail(state);
            }
        } else if turn + 1 < count {
            return Ok(self.take_turn(site, turn + 1, state));
        }
        let start = state.operands.len() - count;
        let values = smallvec::SmallVec::<[ConcreteValue; 8]>::from_slice(&state.operands[start..]);
        for (&(_, place), value) in self.plans[&site].operands.iter().zip(values) {
            state.operands[start + place] = value;
        }
        state.control = Control::Done(self.rules.program.exprs[site].child(count - 1).ok_or(Contest::Other)?);
        Ok(Course::Step)
    }

    /// Whether the innermost fork had another strand.
    fn start_next_strand(&mut self, state: &mut ConcreteState) -> bool {
        let Some(fork) = self.open.last_mut() else { return false };
        match &mut fork.strands {
            Strands::Operands(turn) => {
                *turn += 1;
                let Some(&(operand, _)) = self.plans[&fork.site].operands.get(*turn) else { return false };
                state.control = Control::Eval(operand);
            }
            Strands::Map(mapping) => {
                let Some(&index) = mapping.pending.last() else { return false };
                let count = mapping.width;
                state.operands.clear();
                state.operands.push(mapping.procedure);
                state.operands.extend(&mapping.arguments[index * count..][..count]);
                state.control =
                    Control::Apply(PendingCall { site: fork.site, count, is_open: false, is_detached: true });
            }
            Strands::Hidden(_) => return false,
        }
        ((state.env, state.kont), state.marks) = (fork.env_and_kont(), fork.marks);
        if fork.contest().is_some() {
            self.races.start_strand();
        }
        true
    }

    /// Opens a fork, if the call is of a builtin that makes calls in no stated order.
    fn call(
        &mut self,
        call: PendingCall,
        machine: &mut Concrete<'p>,
        state: &mut ConcreteState<'p>,
    ) -> Result<Course, Contest> {
        let start = state.operands.len() - call.count;
        let ConcreteValue::Primitive(Primitive::Builtin(id)) = state.operands[start - 1] else {
            return Ok(Course::Step);
        };
        let is_accepted = |builtin| check_kinds(builtin, &state.operands[start..]).is_ok();
        if id.get().calls.order != Some(Order::Unstated) || !id.get().accepts(call.count) || !is_accepted(id.get()) {
            return Ok(Course::Step);
        }
        let is_map = Some(id.original()) == BuiltinId::named("map");
        let mapping = is_map.then(|| self.mapping(call.site, &state.operands[start..], machine)).flatten();
        let call = self.rules.detach(machine, state, call);
        let frame = Frame { resume: Resume::Update(call.site), env: state.env, operands: &[], marks: state.marks };
        machine.push(frame, &mut state.kont);
        state.control = Control::Apply(call);
        let Some(mapping) = mapping else {
            self.open(call.site, Strands::Hidden(machine.runtime.heap.next_address()), state);
            return Ok(Course::Step);
        };
        // Some read the lists before the first call, so that is a strand of its own.
        self.open(call.site, Strands::Map(Box::new(mapping)), state);
        let mut footprint = Footprint { runtime: &machine.runtime, cells: &mut self.cells };
        state.operands[2..].iter().for_each(|&list| footprint.add_spine(list));
        self.use_cells()?;
        self.races.start_strand();
        self.go_on_mapping(machine, state)
    }

    /// Nothing, unless the lists are proper.
    fn mapping(&self, site: ExprId, arguments: &[ConcreteValue], machine: &Concrete) -> Option<Mapping> {
        let (&procedure, lists) = arguments.split_first()?;
        let lists: Vec<Vec<ConcreteValue>> =
            lists.iter().map(|&it| machine.runtime.elements(it).ok()).collect::<Option<_>>()?;
        let (count, order) = (lists.iter().map(Vec::len).min()?, self.schedule.map_order(site));
        Some(Mapping {
            procedure,
            width: lists.len(),
            arguments: (0..count).flat_map(|index| lists.iter().map(move |list| list[index])).collect(),
            results: vec![ConcreteValue::Unspecified; count],
            pending: order.unwrap_or(MapOrder::Forwards).of(count).into_iter().rev().collect(),
            is_settled: order.is_some() || count < 2,
        })
    }

    fn after_call(&mut self, machine: &mut Concrete<'p>, state: &mut ConcreteState<'p>) -> Result<Course, Contest> {
        // With no fork, a continuation has come back into the call.
        let fork = self.open.last_mut().filter(|fork| fork.env_and_kont().1 == state.kont).ok_or(Contest::Other)?;
        let result = *state.operands.last().ok_or(Contest::Other)?;
        let Strands::Map(mapping) = &mut fork.strands else {
            self.close();
            return Ok(give(result, machine, state));
        };
        let index = mapping.pending.pop().filter(|_| !is_some_number(result)).ok_or(Contest::Other)?;
        mapping.results[index] = result;
        self.go_on_mapping(machine, state)
    }

    fn go_on_mapping(&mut self, machine: &mut Concrete<'p>, state: &mut ConcreteState<'p>) -> Result<Course, Contest> {
        if self.start_next_strand(state) {
            return Ok(Course::Steered);
        }
        match self.close() {
            Some(Fork { has_failed: false, strands: Strands::Map(mapping), .. }) => {
                Ok(give(machine.runtime.list(&mapping.results), machine, state))
            }
            _ => self.fail(state),
        }
    }

    /// The running strand has failed. Goes on with the next one that another order could have put before it.
    pub(super) fn fail(&mut self, state: &mut ConcreteState) -> Result<Course, Contest> {
        while let Some(fork) = self.open.last_mut() {
            fork.has_failed = true;
            if let Strands::Map(mapping) = &mut fork.strands {
                mapping.pending.pop();
            }
            match fork.contest() {
                Some(Contest::Other) => return Err(Contest::Other),
                Some(contest) if self.start_next_strand(state) => {
                    // The failed strand has not put back the handlers and winders that this one should find.
                    let is_stale =
                        self.context.iter().any(|&it| self.races.is_written_in_fork(ConcreteCell::Global(it)));
                    return if is_stale { Err(contest) } else { Ok(Course::Steered) };
                }
                _ => _ = self.close(),
            }
        }
        Ok(Course::Fail)
    }
}

/// Returns from the builtin whose frame is the innermost.
fn give<'p>(result: ConcreteValue, machine: &mut Concrete<'p>, state: &mut ConcreteState<'p>) -> Course {
    machine.pop(state);
    state.operands.push(result);
    state.control = Control::Return;
    Course::Steered
}
