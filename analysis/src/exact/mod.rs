//! The one run of a program that takes no input.
//!
//! It is sealed off from the world and has fuel. It ends, with nothing to show, as soon as another run could differ.

mod choices;
mod cost;
mod order;
mod parts;
mod sealed;
mod seen;
mod trial;

use std::sync::Arc;

use choices::{Choices, Doubt, Verdict};
#[cfg(test)]
pub(crate) use cost::of_call as cost_of_call;
use fixedbitset::FixedBitSet;
pub(crate) use order::OpenSites;
use order::{Event, event_of_call, site_of};
use sealed::Sealed;
pub(crate) use seen::{Callable, Scalar, Seen, Sightings};
use trial::{Input, draws_number, reads_datum};
pub(crate) use trial::{Trial, try_samples};

use crate::builtins::{Builtin, BuiltinId, Habits, Kinds, Leniency};
use crate::core::{Expr, ExprId, Id, Layout, Primitive, Program, VarId};
use crate::implementations::habits_of;
use crate::machine::{Call, Control, Rules, StateOf, Stop};
use crate::runtime::concrete::Concrete;
use crate::runtime::fault::Halt;
use crate::runtime::heap::Address;
use crate::runtime::value::Value;

/// Each expression takes room for what it is seen to be.
const MAX_EXACT_EXPRESSIONS: usize = 100_000;
/// The most data that a run may hold.
const MAX_EXACT_BYTES: usize = 32 << 20;
/// The most that it may allocate between two collections.
const MAX_GARBAGE_BYTES: usize = 16 << 20;
/// The most parts of a raised value that a failure shows.
const MAX_REPORTED_PARTS: u64 = 2_000;
const POLL_INTERVAL: u64 = 8_192;

pub(crate) enum Run {
    /// What every run of the program does.
    Finished(Sightings),
    Failed(Box<Failure>),
    /// Runs may differ, or this one is too large.
    Inexact,
    /// The same, after it came to read a datum or draw a random number.
    WorthTrying,
    OutOfFuel,
}

pub(crate) struct Failure {
    /// The program's call or reference that failed.
    pub(crate) site: ExprId,
    pub(crate) cause: Cause,
    /// The kind of the value that was refused for its kind, if one was.
    pub(crate) misfit: Kinds,
    pub(crate) message: String,
    /// The program's calls that were waiting, each once, innermost first. The last is the outermost.
    pub(crate) waiting: Vec<ExprId>,
    /// The program's expressions that were started.
    pub(crate) evaluated: FixedBitSet,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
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
) -> Run {
    let Some(mut runner) = Runner::new(program, layout, open_order, None) else { return Run::Inexact };
    match runner.run(&mut fuel, poll) {
        Run::Inexact if runner.takes_samples => Run::WorthTrying,
        // A library has only been loaded, and its importers go on from there.
        Run::Finished(_) if !program.exports.is_empty() => Run::Inexact,
        run => run,
    }
}

struct Runner<'p> {
    rules: Rules<'p>,
    machine: Concrete<'p>,
    state: StateOf<Concrete<'p>>,
    world: Sealed,
    /// The expressions that are not the prelude's.
    own: FixedBitSet,
    open_order: &'p OpenSites,
    /// The expressions inside operands of open order, once the run has started any.
    unordered: Option<FixedBitSet>,
    /// The expressions inside operands that must return, if there are any.
    raced: Option<FixedBitSet>,
    /// Below this address, the collector has mixed up the order in which things were made.
    oldest_in_order: Address,
    sightings: Sightings,
    choices: Choices,
    /// What is still to settle about the result of the next step.
    doubt: Option<Doubt>,
    forms_done: usize,
    /// A builtin of the prelude was called that another Scheme may finish where ours fails.
    is_prelude_lenient: bool,
    /// The program's latest call, until more of its own code runs.
    entry: Option<ExprId>,
    /// What the program reads, in a trial.
    input: Option<&'p mut Input>,
    takes_samples: bool,
}

impl<'p> Runner<'p> {
    fn new(
        program: &'p Arc<Program>,
        layout: &'p Layout,
        open_order: &'p OpenSites,
        input: Option<&'p mut Input>,
    ) -> Option<Self> {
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
        let choices = Choices::new(program, layout)?;
        Some(Self {
            rules,
            machine,
            state,
            world,
            own,
            open_order,
            unordered: None,
            raced: open_order.inside_raced(program),
            oldest_in_order: Address::EMPTY,
            sightings: Sightings::new(program),
            choices,
            doubt: None,
            forms_done: 0,
            is_prelude_lenient: false,
            entry: None,
            input,
            takes_samples: false,
        })
    }

    fn run(&mut self, fuel: &mut u64, poll: &dyn Fn()) -> Run {
        let mut next_poll = *fuel;
        while *fuel > 0 {
            if *fuel <= next_poll {
                poll();
                next_poll = fuel.saturating_sub(POLL_INTERVAL);
            }
            if self.machine.runtime.heap.is_due() {
                match self.machine.collect(&mut self.state) {
                    Ok(live) if live <= MAX_EXACT_BYTES => *fuel = fuel.saturating_sub(live as u64 / 64),
                    _ => return Run::Inexact,
                }
                self.machine.runtime.heap.collect_within(MAX_GARBAGE_BYTES);
                self.oldest_in_order = self.machine.runtime.heap.next_address();
            }
            let Some(search) = self.check_order() else { return Run::Inexact };
            let Some(cost) = self.watch() else { return Run::Inexact };
            let Some(left) = fuel.checked_sub(search + cost) else { break };
            *fuel = left;
            if let Some(end) = self.step() {
                return end;
            }
            if self.doubt.take().is_some_and(|doubt| self.settle(doubt).is_none()) {
                return Run::Inexact;
            }
        }
        Run::OutOfFuel
    }

    /// Gives the cost of making sure that the next step does not depend on the order of operands.
    #[inline]
    fn check_order(&self) -> Option<u64> {
        let (program, operands) = (self.rules.program, &self.state.operands);
        match self.state.control {
            _ if self.unordered.is_none() => Some(0),
            Control::Eval(expr) => match program.exprs[expr] {
                Expr::Set { variable, .. } => self.check_event(
                    expr,
                    self.machine.holder(variable, self.state.env).map_or(Event::Other, Event::Change),
                ),
                _ => Some(0),
            },
            Control::Apply(call) => {
                event_of_call(&operands[operands.len() - call.count - 1..], program, &self.machine.runtime)
                    .map_or(Some(0), |event| self.check_event(call.site, event))
            }
            _ => Some(0),
        }
    }

    /// How many frames it took to see that no operand of open order could notice the event.
    fn check_event(&self, at: ExprId, event: Event) -> Option<u64> {
        let Some(unordered) = &self.unordered else { return Some(0) };
        let mut depth = 0;
        for (frame, resume) in self.machine.frames_with_addresses(self.state.kont) {
            depth += 1;
            if unordered.contains(site_of(resume).index()) {
                let is_own = matches!(event, Event::Change(object) if object >= frame.max(self.oldest_in_order));
                return (is_own && !unordered.contains(at.index())).then_some(depth);
            }
        }
        (!unordered.contains(at.index())).then_some(depth)
    }

    /// How many frames it took to see that none down to `landing` waits inside an operand that must return.
    fn check_leaving(&self, at: ExprId, landing: Address) -> Option<u64> {
        let Some(raced) = &self.raced else { return Some(0) };
        let left = self.machine.frames_with_addresses(self.state.kont).take_while(|&(frame, _)| frame != landing);
        let mut sites = std::iter::once(at).chain(left.map(|(_, resume)| site_of(resume)));
        sites.try_fold(0, |depth, site| (!raced.contains(site.index())).then_some(depth + 1))
    }

    fn settle(&mut self, doubt: Doubt) -> Option<()> {
        let result = self.state.operands.last_mut()?;
        self.choices.settle(doubt, *result, &self.machine.runtime).map(|settled| *result = settled)
    }

    /// Notes what the state shows. Gives the cost of the next step, unless that would end the exact part.
    #[inline]
    fn watch(&mut self) -> Option<u64> {
        let Rules { program, layout, .. } = self.rules;
        match self.state.control {
            Control::Eval(expr) if self.own[expr.index()] => {
                self.entry = None;
                self.sightings.start(expr, self.rules, &mut self.machine, self.state.env);
                if self.open_order.operands.contains(expr.index()) {
                    self.unordered.get_or_insert_with(|| self.open_order.unordered(program));
                }
                Some(1)
            }
            Control::Done(expr) => {
                let value = self.state.operands[self.state.operands.len() - 1];
                if matches!(value, Value::Unspecified | Value::Values(_)) {
                    self.choices.use_vague(expr, value, self.own[expr.index()], program, layout)?;
                }
                if self.own[expr.index()] {
                    self.sightings.finish(expr, value, self.rules, &mut self.machine, self.state.env);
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
                let start = self.state.operands.len() - call.count;
                let arguments = &self.state.operands[start..];
                match self.state.operands[start - 1] {
                    Value::Primitive(Primitive::Builtin(builtin)) => self.watch_builtin(builtin.get(), call),
                    Value::Primitive(Primitive::Record(id)) => {
                        self.choices.call_record(id, arguments, program);
                        Some(1 + call.count as u64 / 4)
                    }
                    Value::Closure(lambda, _) if self.choices.hides_some_number(lambda, arguments, program) => None,
                    Value::Continuation(_, landing) => self.check_leaving(call.site, landing).map(|cost| cost + 1),
                    _ => Some(1 + call.count as u64 / 4),
                }
            }
            Control::Consume(_) => match self.state.operands.last() {
                Some(&Value::Values(row)) => Some(1 + self.machine.runtime.heap.block(row).len() as u64 / 4),
                _ => Some(1),
            },
            _ => Some(1),
        }
    }

    #[inline]
    fn watch_builtin(&mut self, builtin: &Builtin, call: Call) -> Option<u64> {
        let start = self.state.operands.len() - call.count;
        let (arguments, runtime) = (&mut self.state.operands[start..], &mut self.machine.runtime);
        let mut datum = None;
        if reads_datum(builtin, arguments) {
            self.takes_samples = true;
            datum = Some(self.input.as_mut()?.read(runtime)?);
        } else if let Some(input) = &mut self.input {
            input.pass(builtin, arguments, runtime)?;
        }
        if draws_number(builtin, arguments) {
            self.takes_samples = true;
            if let Some(input) = &mut self.input {
                input.has_drawn = true;
                return Some(1);
            }
        }
        if call.count > builtin.heeded && builtin.accepts(call.count) && self.own[call.site.index()] {
            return None;
        }
        if builtin.effect.takes_steps() {
            self.is_prelude_lenient |= builtin.leniency != Leniency::Never;
            if self.open_order.mappers.contains(call.site.index()) {
                return None;
            }
        }
        let (cost, verdict) = match datum.or_else(|| self.choices.skipped(builtin, arguments, runtime)) {
            Some(value) => (1, Verdict::Gives(value)),
            None => (cost::of_call(builtin, arguments, runtime)?, self.choices.call(builtin, arguments, runtime)),
        };
        match verdict {
            Verdict::Exact => {}
            Verdict::Doubt(doubt) => self.doubt = Some(doubt),
            Verdict::Gives(value) => {
                let identity = Value::Primitive(Primitive::Builtin(BuiltinId::named("values")?));
                self.state.operands.splice(start - 1.., [identity, value]);
                self.state.control = Control::Apply(Call { count: 1, ..call });
            }
            Verdict::Open => return None,
        }
        Some(cost)
    }

    /// Gives the end of the run, if this step is its last.
    #[inline]
    fn step(&mut self) -> Option<Run> {
        let before = self.state.control;
        let stop = match self.rules.step_without_handlers(&mut self.machine, &mut self.state) {
            Ok(()) if self.world.is_contacted() => return Some(Run::Inexact),
            Ok(()) => return None,
            Err(_) if self.world.is_contacted() => return Some(Run::Inexact),
            Err(stop) => stop,
        };
        let site = match before {
            Control::Eval(expr) | Control::Done(expr) => Some(expr),
            Control::Apply(call) | Control::Operate(_, call) => Some(call.site),
            _ => None,
        };
        let is_ordered = site.is_none_or(|site| {
            self.check_event(site, Event::Other).is_some() && self.check_leaving(site, Address::EMPTY).is_some()
        });
        Some(match (stop, before) {
            _ if !is_ordered => Run::Inexact,
            (Stop::Finished(_) | Stop::Failed | Stop::Ended(Halt::Exit(_)), _) if !self.choices.has_used_vague => {
                Run::Finished(self.sightings.finished(&self.machine.runtime, self.choices.unspecified))
            }
            // Whether a handler hears of such a failure, and in what words, differs between implementations.
            (Stop::Condition(condition), Control::Apply(call) | Control::Operate(_, call))
                if !self.choices.has_handler(&mut self.machine) && !self.may_return_elsewhere(call) =>
            {
                self.failure(self.cause(call), self.misfit(call), Some(condition), call.site)
            }
            (Stop::Ended(Halt::Uncaught(raised)), Control::Apply(call))
                if !self.choices.may_be_spared((&[], Kinds::empty()), &self.machine.runtime) =>
            {
                self.failure(Cause::Signalled, Kinds::empty(), Some(raised), call.site)
            }
            (Stop::Ended(Halt::Undefined(site, variable)), _) => {
                self.failure(Cause::Undefined(variable), Kinds::empty(), None, site)
            }
            _ => Run::Inexact,
        })
    }

    fn may_return_elsewhere(&self, failed: Call) -> bool {
        let (callee, arguments) = self.state.operands[self.state.operands.len() - failed.count - 1..].split_at(1);
        let is_lenient = |builtin: &Builtin| match builtin.leniency {
            Leniency::Never => false,
            Leniency::BeyondIntegers => arguments.iter().any(|it| it.is(Kinds::OTHER_NUMBER)),
            Leniency::Always => true,
        };
        let refused = match callee[0] {
            _ if self.is_prelude_lenient && !self.own[failed.site.index()] => return true,
            Value::Primitive(Primitive::Builtin(id)) if id.get().accepts(failed.count) => {
                match (0..failed.count)
                    .find(|&index| id.get().parameter(index).is_some_and(|it| !arguments[index].is(it)))
                {
                    Some(index) if arguments[index] == Value::Unspecified => {
                        (&arguments[index..=index], id.get().parameter(index).unwrap_or_default())
                    }
                    Some(_) => (&[][..], Kinds::empty()),
                    None if is_lenient(id.get()) => return true,
                    None => (arguments, Kinds::ANY),
                }
            }
            Value::Primitive(Primitive::Record(_)) => (&arguments[..failed.count.min(1)], Kinds::RECORD),
            _ => (callee, Kinds::PROCEDURE),
        };
        self.choices.may_be_spared(refused, &self.machine.runtime)
    }

    fn cause(&self, call: Call) -> Cause {
        let (program, start) = (self.rules.program, self.state.operands.len() - call.count);
        let arguments = &self.state.operands[start..];
        let is_as_written = self.own[call.site.index()]
            && matches!(&program.exprs[call.site], Expr::Call { operands, .. } if operands.len() == call.count && !call.is_detached);
        match self.state.operands[start - 1] {
            Value::Closure(..) => Cause::WrongArity,
            Value::Primitive(primitive) if !program.accepts(primitive, call.count) => Cause::WrongArity,
            Value::Primitive(Primitive::Builtin(id)) => {
                let is_refused =
                    |&index: &usize| id.get().parameter(index).is_some_and(|kinds| !arguments[index].is(kinds));
                Cause::Refused(
                    (0..call.count).find(is_refused).or((call.count == 1).then_some(0)).filter(|_| is_as_written),
                )
            }
            Value::Primitive(Primitive::Record(_)) => Cause::Refused(is_as_written.then_some(0)),
            _ => Cause::NotAProcedure,
        }
    }

    /// One number in place of another does not count.
    fn misfit(&self, failed: Call) -> Kinds {
        let (callee, arguments) = self.state.operands[self.state.operands.len() - failed.count - 1..].split_at(1);
        let is_misfit = |value: Value, wanted: Kinds| {
            !value.is(if wanted.intersects(Kinds::NUMBER) { wanted | Kinds::NUMBER } else { wanted })
        };
        let misfit = match callee[0] {
            Value::Primitive(Primitive::Builtin(id)) => (0..failed.count)
                .find(|&index| id.get().parameter(index).is_some_and(|it| is_misfit(arguments[index], it)))
                .map(|index| &arguments[index]),
            Value::Primitive(Primitive::Record(_)) => arguments.first(),
            _ => callee.first(),
        };
        misfit.map_or(Kinds::empty(), |it| it.kind())
    }

    fn failure(&mut self, cause: Cause, misfit: Kinds, raised: Option<Value>, at: ExprId) -> Run {
        let mut unlisted = self.own.clone();
        let is_new = |site: &ExprId| unlisted[site.index()].then(|| unlisted.remove(site.index())).is_some();
        let waiting: Vec<ExprId> = self.machine.frames(self.state.kont).map(site_of).filter(is_new).collect();
        let site = Some(at).filter(|at| self.own[at.index()]).or(self.entry).or(waiting.first().copied());
        let is_affordable = |&raised: &Value| cost::has_at_most(MAX_REPORTED_PARTS, raised, &self.machine.runtime);
        let message =
            raised.filter(is_affordable).map(|raised| self.machine.runtime.report(raised)).unwrap_or_default();
        let evaluated = std::mem::take(&mut self.sightings.evaluated);
        site.map_or(Run::Inexact, |site| {
            Run::Failed(Box::new(Failure { site, cause, misfit, message, waiting, evaluated }))
        })
    }
}
