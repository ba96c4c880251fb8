//! The one run of a program that takes no input.
//!
//! It is sealed off from the world and has fuel. It ends, with nothing to show, as soon as another run could differ.

mod choices;
mod cost;
mod footprint;
mod forks;
mod identity;
mod order;
mod outcome;
mod parts;
mod races;
mod sealed;
mod seen;
mod trial;

use std::sync::Arc;

use choices::{Ambiguity, CallVerdict, Choices};
pub(crate) use cost::{has_at_most, of_call as cost_of_call};
use fixedbitset::FixedBitSet;
use forks::{Course, Forks};
pub(crate) use order::OpenSites;
use order::{Contest, Schedule};
use outcome::in_every_order;
pub(crate) use sealed::Sealed;
pub(crate) use seen::{Scalar, Seen, SeenProcedure, Sightings};
pub(crate) use trial::{Scouting, Trial, may_take_samples};
use trial::{TrialInput, draws_number, reads_datum};

use crate::builtins::{Builtin, BuiltinId, Habits, Kinds, Leniency};
use crate::core::{Expr, ExprId, Id, Layout, Primitive, Program, VarId};
use crate::implementations::habits_of;
use crate::machine::{Control, PendingCall, Resume, Rules, Stop};
use crate::runtime::concrete::Concrete;
use crate::runtime::driver::{Driver, Next, Observer, Stopped};
use crate::runtime::fault::Halt;
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;

/// Each expression takes room for what it is seen to be.
const MAX_EXACT_EXPRESSIONS: usize = 100_000;
/// The most data that a run may hold.
const MAX_EXACT_BYTES: usize = 32 << 20;
/// The most that it may allocate between two collections.
const MAX_GARBAGE_BYTES: usize = 16 << 20;
/// The most parts of a raised value that a failure shows.
const MAX_REPORTED_PARTS: u64 = 2_000;

pub(crate) enum ExactRun {
    /// What every run of the program does.
    Finished(Sightings),
    Failed(Box<RunFailure>),
    /// Runs may differ, or this one is too large.
    Inexact,
    OutOfFuel,
}

pub(crate) struct RunFailure {
    /// The program's call or reference that failed.
    pub(crate) site: ExprId,
    pub(crate) cause: RunFailureCause,
    /// The kind of the value that was refused for its kind, if one was.
    pub(crate) misfit: Kinds,
    pub(crate) message: String,
    /// The program's calls that were waiting, each once, innermost first. The last is the outermost.
    pub(crate) waiting: Vec<ExprId>,
    /// The program's expressions that were started.
    pub(crate) evaluated: FixedBitSet,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RunFailureCause {
    NotAProcedure,
    WrongArity,
    /// A primitive refused its arguments: this one, if we can tell.
    Refused(Option<usize>),
    /// A call of `error` or `raise`.
    Signalled,
    Undefined(VarId),
}

pub(crate) fn run(
    program: &Arc<Program>,
    layout: &Layout,
    open_order: &OpenSites,
    mut fuel: u64,
    poll: &dyn Fn(),
) -> ExactRun {
    match in_every_order(program, layout, open_order, None, &mut fuel, poll) {
        // A library has only been loaded, and its importers go on from there.
        ExactRun::Finished(_) if !program.exports.is_empty() => ExactRun::Inexact,
        run => run,
    }
}

/// How a run ends that speaks for every order that its schedule leaves open.
enum RunEnd {
    Finished,
    Failed(Box<RunFailure>),
    OutOfFuel,
}

struct Runner<'p> {
    fuel: &'p mut u64,
    poll: &'p dyn Fn(),
    world: Sealed,
    /// The expressions that are not the prelude's.
    own: FixedBitSet,
    forks: Option<Forks<'p>>,
    /// The first failure, while the strands that could have prevented it are run.
    failure: Option<Box<RunFailure>>,
    sightings: &'p mut Sightings,
    choices: Choices<'p>,
    /// What is still to settle about the result of the next step.
    doubt: Option<Ambiguity>,
    forms_done: usize,
    /// A builtin of the prelude was called that another Scheme may finish where ours fails.
    is_prelude_lenient: bool,
    /// The program's latest call, until more of its own code runs.
    entry: Option<ExprId>,
    /// The latest call of `apply`, whose operands are not the arguments that it passes.
    spread_at: Option<ExprId>,
    /// What the program reads, in a trial.
    input: Option<&'p mut TrialInput>,
}

impl<'p> Runner<'p> {
    fn new(
        program: &'p Arc<Program>,
        layout: &'p Layout,
        open_order: &'p OpenSites,
        schedule: &'p Schedule,
        mut input: Option<&'p mut TrialInput>,
        sightings: &'p mut Option<Sightings>,
        (fuel, poll): (&'p mut u64, &'p dyn Fn()),
    ) -> Option<(Self, Driver<'p>)> {
        let is_whole = program.restarts.is_empty() && !layout.has_thunks;
        if !is_whole || program.exprs.len() > MAX_EXACT_EXPRESSIONS {
            return None;
        }
        let world = Sealed::default();
        let rules = Rules { program, layout, postpone_thunks: false };
        let mut machine = Concrete::new(program, layout, Box::new(world.clone()));
        world.forget_contact();
        let state = rules.inject(&mut machine, Address::EMPTY)?;
        let is_own = |id: ExprId| layout.is_placed(id) && !layout.in_prelude(program, layout.places[id].body);
        let mut own: FixedBitSet = program.exprs.ids().filter(|&id| is_own(id)).map(Id::index).collect();
        own.grow(program.exprs.len());
        let choices = Choices::new(rules, &mut machine)?;
        input.iter_mut().for_each(|input| input.rewind());
        let runner = Self {
            fuel,
            poll,
            world,
            own,
            forks: Forks::new(rules, open_order, schedule),
            failure: None,
            sightings: sightings.get_or_insert_with(|| Sightings::new(program)),
            choices,
            doubt: None,
            forms_done: 0,
            is_prelude_lenient: false,
            entry: None,
            spread_at: None,
            input,
        };
        Some((runner, Driver::new(rules, machine, state)))
    }

    fn run(&mut self, mut driver: Driver<'p>) -> Result<RunEnd, Contest> {
        let end = loop {
            let end = driver.run(self).and_then(|stop| self.stop(stop, &mut driver));
            if let Some(end) = end.transpose() {
                break end;
            }
        };
        self.sightings.end_run(&driver.machine.runtime, self.choices.unspecified);
        end
    }

    /// Notes what the state shows. Gives the cost of the next step, unless that would end the exact part.
    #[inline]
    fn watch(&mut self, driver: &mut Driver<'p>) -> Option<u64> {
        let Rules { program, layout, .. } = driver.rules;
        match driver.state.control {
            Control::Eval(expr) if self.own[expr.index()] => {
                self.entry = None;
                self.sightings.evaluated.insert(expr.index());
                // No hover shows the values of a trial.
                if self.input.is_none() {
                    self.sightings.start(expr, driver.rules, &mut driver.machine, driver.state.env);
                }
                Some(1)
            }
            Control::Done(expr) => {
                let value = driver.state.operands[driver.state.operands.len() - 1];
                if matches!(value, ConcreteValue::Unspecified | ConcreteValue::Values(_)) {
                    self.choices.use_vague(expr, value, self.own[expr.index()], program, layout)?;
                }
                if self.own[expr.index()] && self.input.is_none() {
                    self.sightings.finish(expr, value, driver.rules, &mut driver.machine, driver.state.env);
                }
                let place = &layout.places[expr];
                match place.parent.map(|parent| &program.exprs[parent]) {
                    Some(Expr::Matches { .. })
                        if self.input.as_ref().is_some_and(|it| it.place_of(value).is_some()) =>
                    {
                        None
                    }
                    Some(Expr::Matches { constants, .. }) => (!self.choices.is_open_case(value, constants, program))
                        .then_some(1 + constants.len() as u64 / 8),
                    None if !place.is_tail => {
                        let is_again = place.body.index() < self.forms_done;
                        self.forms_done = place.body.index() + 1;
                        (!is_again || !habits_of(program.scheme).contains(Habits::READS_FORM_BY_FORM)).then_some(1)
                    }
                    _ => Some(1),
                }
            }
            Control::Apply(call) => {
                self.entry = if self.own[call.site.index()] { Some(call.site) } else { self.entry };
                let start = driver.state.operands.len() - call.count;
                let arguments = &driver.state.operands[start..];
                match driver.state.operands[start - 1] {
                    ConcreteValue::Primitive(Primitive::Builtin(builtin)) => {
                        self.watch_builtin(builtin.get(), call, driver)
                    }
                    ConcreteValue::Primitive(Primitive::Record(id)) => {
                        self.choices.call_record(id, arguments, program);
                        Some(1 + call.count as u64 / 4)
                    }
                    ConcreteValue::Closure(lambda, _) if self.choices.hides_some_number(lambda, arguments, program) => {
                        None
                    }
                    _ => Some(1 + call.count as u64 / 4),
                }
            }
            // A builtin waits for this value, and no expression will show what becomes of it.
            Control::Return
                if self.choices.is_in_flight()
                    && !matches!(driver.machine.frames(driver.state.kont).next(), Some(Resume::After(_))) =>
            {
                self.choices.land(true);
                Some(1)
            }
            Control::Operate(_, call) => {
                self.spread_at = Some(call.site);
                Some(1)
            }
            Control::Consume(_) => match driver.state.operands.last() {
                Some(&ConcreteValue::Values(row)) => Some(1 + driver.machine.runtime.heap.block(row).len() as u64 / 4),
                _ => Some(1),
            },
            _ => Some(1),
        }
    }

    #[inline]
    fn watch_builtin(&mut self, builtin: &Builtin, call: PendingCall, driver: &mut Driver<'p>) -> Option<u64> {
        let start = driver.state.operands.len() - call.count;
        let (arguments, runtime) = (&mut driver.state.operands[start..], &mut driver.machine.runtime);
        let mut datum = None;
        if reads_datum(builtin, arguments) {
            datum = Some(self.input.as_mut()?.read(runtime)?);
        } else if let Some(input) = &mut self.input {
            input.pass(builtin, arguments, runtime)?;
        }
        if let Some(input) = self.input.as_mut().filter(|_| draws_number(builtin, arguments)) {
            input.has_drawn = true;
            return Some(1);
        }
        if call.count > builtin.heeded && builtin.accepts(call.count) && self.own[call.site.index()] {
            return None;
        }
        self.is_prelude_lenient |= builtin.effect.takes_steps() && builtin.leniency != Leniency::Never;
        let (cost, verdict) = match datum.or_else(|| self.choices.skipped(builtin, arguments, runtime)) {
            Some(value) => (1, CallVerdict::Gives(value)),
            None => {
                (cost::of_call(builtin, arguments, runtime)?, self.choices.call(builtin, arguments, &driver.machine))
            }
        };
        match verdict {
            CallVerdict::Exact => {}
            CallVerdict::Doubt(doubt) => self.doubt = Some(doubt),
            CallVerdict::Gives(value) => {
                let identity = ConcreteValue::Primitive(Primitive::Builtin(BuiltinId::named("values")?));
                driver.state.operands.splice(start - 1.., [identity, value]);
                driver.state.control = Control::Apply(PendingCall { count: 1, ..call });
            }
            CallVerdict::Open => return None,
        }
        Some(cost)
    }

    /// Gives the end of the run, unless another strand goes on.
    #[cold]
    fn stop(&mut self, stop: Stopped, driver: &mut Driver<'p>) -> Result<Option<RunEnd>, Contest> {
        let failure = match (stop, driver.state.control) {
            _ if self.world.is_contacted() => None,
            (Stop::Ended(Halt::OutOfFuel), _) => return Ok(Some(RunEnd::OutOfFuel)),
            (Stop::Ended(Halt::Interrupted), _) => return Ok(self.failure.take().map(RunEnd::Failed)),
            (Stop::Finished(_) | Stop::Failed | Stop::Ended(Halt::Exit(_)), _) if !self.choices.has_used_vague => {
                return self.forks.as_ref().map_or(Ok(()), Forks::leave_all).map(|()| Some(RunEnd::Finished));
            }
            // Whether a handler hears of such a failure, and in what words, differs between implementations.
            (Stop::Condition(condition), Control::Apply(call) | Control::Operate(_, call))
                if !self.choices.has_handler(&mut driver.machine) && !self.may_return_elsewhere(call, driver) =>
            {
                self.failure(self.cause(call, driver), misfit(call, driver), Some(condition), call.site, driver)
            }
            (Stop::Ended(Halt::Uncaught(raised)), Control::Apply(call))
                if !self.choices.may_be_spared((&[], Kinds::empty()), &driver.machine.runtime) =>
            {
                self.failure(RunFailureCause::Signalled, Kinds::empty(), Some(raised), call.site, driver)
            }
            (Stop::Ended(Halt::Undefined(site, variable)), _)
                if !self.forks.as_ref().is_some_and(|it| it.is_operand(site)) =>
            {
                self.failure(RunFailureCause::Undefined(variable), Kinds::empty(), None, site, driver)
            }
            _ => None,
        };
        let failure = failure.ok_or(Contest::Other)?;
        self.failure.get_or_insert(failure);
        self.doubt = None;
        let course = self.forks.as_mut().map_or(Ok(Course::Fail), |forks| forks.fail(&mut driver.state))?;
        Ok(self.failure.take_if(|_| course == Course::Fail).map(RunEnd::Failed))
    }

    fn may_return_elsewhere(&self, failed: PendingCall, driver: &Driver) -> bool {
        let (callee, arguments) = driver.state.operands[driver.state.operands.len() - failed.count - 1..].split_at(1);
        let is_lenient = |builtin: &Builtin| match builtin.leniency {
            Leniency::Never => false,
            Leniency::BeyondIntegers => arguments.iter().any(|it| it.is(Kinds::OTHER_NUMBER)),
            Leniency::Always => true,
        };
        let refused = match callee[0] {
            _ if self.is_prelude_lenient && !self.own[failed.site.index()] => return true,
            ConcreteValue::Primitive(Primitive::Builtin(id)) if id.get().accepts(failed.count) => {
                match (0..failed.count)
                    .find(|&index| id.get().parameter(index).is_some_and(|it| !arguments[index].is(it)))
                {
                    Some(index) if arguments[index] == ConcreteValue::Unspecified => {
                        (&arguments[index..=index], id.get().parameter(index).unwrap_or_default())
                    }
                    Some(_) => (&[][..], Kinds::empty()),
                    None if is_lenient(id.get()) => return true,
                    None => (arguments, Kinds::ANY),
                }
            }
            ConcreteValue::Primitive(Primitive::Record(_)) => (&arguments[..failed.count.min(1)], Kinds::RECORD),
            _ => (callee, Kinds::PROCEDURE),
        };
        self.choices.may_be_spared(refused, &driver.machine.runtime)
    }

    fn cause(&self, call: PendingCall, driver: &Driver) -> RunFailureCause {
        let (program, start) = (driver.rules.program, driver.state.operands.len() - call.count);
        let arguments = &driver.state.operands[start..];
        let is_as_written = self.own[call.site.index()]
            && self.spread_at != Some(call.site)
            && matches!(&program.exprs[call.site], Expr::Call { operands, .. } if operands.len() == call.count && !call.is_detached);
        match driver.state.operands[start - 1] {
            ConcreteValue::Closure(..) => RunFailureCause::WrongArity,
            ConcreteValue::Primitive(primitive) if !program.accepts(primitive, call.count) => {
                RunFailureCause::WrongArity
            }
            ConcreteValue::Primitive(Primitive::Builtin(id)) => {
                let is_refused =
                    |&index: &usize| id.get().parameter(index).is_some_and(|kinds| !arguments[index].is(kinds));
                RunFailureCause::Refused(
                    (0..call.count).find(is_refused).or((call.count == 1).then_some(0)).filter(|_| is_as_written),
                )
            }
            ConcreteValue::Primitive(Primitive::Record(_)) => RunFailureCause::Refused(is_as_written.then_some(0)),
            _ => RunFailureCause::NotAProcedure,
        }
    }

    fn failure(
        &mut self,
        cause: RunFailureCause,
        misfit: Kinds,
        raised: Option<ConcreteValue>,
        at: ExprId,
        driver: &Driver,
    ) -> Option<Box<RunFailure>> {
        let site_of = |(Resume::After(site) | Resume::Consume(site) | Resume::Update(site))| site;
        let mut unlisted = self.own.clone();
        let is_new = |site: &ExprId| unlisted[site.index()].then(|| unlisted.remove(site.index())).is_some();
        let waiting: Vec<ExprId> = driver.machine.frames(driver.state.kont).map(site_of).filter(is_new).collect();
        let site = Some(at).filter(|at| self.own[at.index()]).or(self.entry).or(waiting.first().copied());
        let is_affordable =
            |&raised: &ConcreteValue| cost::has_at_most(MAX_REPORTED_PARTS, raised, &driver.machine.runtime);
        let message =
            raised.filter(is_affordable).map(|raised| driver.machine.runtime.report(raised)).unwrap_or_default();
        let evaluated = self.sightings.evaluated.clone();
        Some(Box::new(RunFailure { site: site?, cause, misfit, message, waiting, evaluated }))
    }
}

impl<'p> Observer<'p> for Runner<'p> {
    type Objection = Contest;
    const USES_HANDLERS: bool = false;

    #[inline]
    fn fuel(&mut self) -> Option<&mut u64> {
        Some(self.fuel)
    }

    fn poll(&mut self) -> bool {
        (self.poll)();
        false
    }

    fn collect(&mut self, Driver { machine, state, .. }: &mut Driver<'p>) -> Result<Option<Stopped>, Contest> {
        let live = match &mut self.forks {
            Some(forks) => forks.collect(machine, state),
            None => machine.collect(state),
        };
        machine.runtime.heap.collect_within(MAX_GARBAGE_BYTES);
        let live = live.ok().filter(|&live| live <= MAX_EXACT_BYTES).ok_or(Contest::Other)?;
        *self.fuel = self.fuel.saturating_sub(live as u64 / 64);
        Ok(None)
    }

    #[inline]
    fn before_step(&mut self, driver: &mut Driver<'p>) -> Result<Next, Contest> {
        if let Some(forks) = &mut self.forks {
            forks.watch(&driver.machine, &driver.state)?;
            *self.fuel = self.fuel.saturating_sub(std::mem::take(&mut forks.cost));
        }
        let cost = self.watch(driver).ok_or(Contest::Other)?;
        let Some(forks) = self.forks.as_mut().filter(|_| cost <= *self.fuel) else { return Ok(Next::Step(cost)) };
        match forks.steer(&mut driver.machine, &mut driver.state)? {
            Course::Step => Ok(Next::Step(cost)),
            // No strand is left that could have prevented the failure.
            Course::Fail if self.failure.is_some() => Ok(Next::Stop(Stop::Ended(Halt::Interrupted))),
            Course::Steered | Course::Fail => self.after_step(driver).map(|()| Next::Again(cost)),
        }
    }

    #[inline]
    fn after_step(&mut self, driver: &mut Driver<'p>) -> Result<(), Contest> {
        if self.world.is_contacted() {
            return Err(Contest::Other);
        }
        if let Some(doubt) = self.doubt.take() {
            let result = driver.state.operands.last_mut().ok_or(Contest::Other)?;
            *result = self.choices.settle(doubt, *result, &driver.machine.runtime).ok_or(Contest::Other)?;
        }
        Ok(())
    }
}

/// One number in place of another does not count.
fn misfit(failed: PendingCall, driver: &Driver) -> Kinds {
    let (callee, arguments) = driver.state.operands[driver.state.operands.len() - failed.count - 1..].split_at(1);
    let is_misfit = |value: ConcreteValue, wanted: Kinds| {
        !value.is(if wanted.intersects(Kinds::NUMBER) { wanted | Kinds::NUMBER } else { wanted })
    };
    let misfit = match callee[0] {
        ConcreteValue::Primitive(Primitive::Builtin(id)) => (0..failed.count)
            .find(|&index| id.get().parameter(index).is_some_and(|it| is_misfit(arguments[index], it)))
            .map(|index| &arguments[index]),
        ConcreteValue::Primitive(Primitive::Record(_)) => arguments.first(),
        _ => callee.first(),
    };
    misfit.map_or(Kinds::empty(), |it| it.kind())
}
