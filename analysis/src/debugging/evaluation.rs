//! Evaluates the user's code in a frame. Most of it only looks, and runs in the program's own store. Code that is
//! about to change something is run again after the store has been copied.

use std::sync::atomic::{AtomicBool, Ordering};

use super::journal::JournalMode;
use super::names::locals;
use super::stack::WaitingFrame;
use super::{Debugger, ShownVariable};
use crate::Ending;
use crate::builtins::Mutates;
use crate::core::{Expr, ExprId, Primitive, RecordOperation};
use crate::machine::{Control, Stop};
use crate::runtime::driver::{Driver, Next, Observer, Registers, Stopped};
use crate::runtime::fault::Halt;
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;

/// The most steps of one evaluation.
const EVALUATION_FUEL: u64 = 10_000_000;
/// The most bytes of its value's text.
const MAX_RESULT_BYTES: usize = 2_000;

/// What an evaluation has done besides giving a value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum SideEffect {
    Nothing,
    Output,
    Change,
}

pub struct Evaluation {
    pub value: ShownVariable,
    /// It changed something that was to be kept, and that has been undone, since the run is not at its present.
    pub is_undone: bool,
}

/// The step that would leave a trace has not been taken.
struct WouldLeaveTrace;

struct EvaluationGuard<'h> {
    fuel: u64,
    interrupt: &'h AtomicBool,
    /// What the stopped run and the debugger hold.
    held: &'h mut Vec<ConcreteValue>,
    /// Whatever is at this address or later, the evaluation has made itself.
    own_start: Address,
    may_leave_trace: bool,
    trace: SideEffect,
}

impl EvaluationGuard<'_> {
    fn trace_of_step(&self, Driver { rules, machine, state, .. }: &Driver) -> SideEffect {
        let unless_own = |address: Option<Address>| match address {
            Some(address) if address >= self.own_start => SideEffect::Nothing,
            _ => SideEffect::Change,
        };
        match state.control {
            Control::Done(expr) => match rules.layout.places[expr].parent.map(|parent| &rules.program.exprs[parent]) {
                Some(&(Expr::Define { variable, .. } | Expr::Set { variable, .. })) => {
                    unless_own(machine.holder(variable, state.env))
                }
                _ => SideEffect::Nothing,
            },
            Control::Force(_) => match state.operands.last().map(|&value| machine.runtime.settled(value)) {
                Some(ConcreteValue::Thunk(address)) => unless_own(Some(address)),
                _ => SideEffect::Nothing,
            },
            Control::Apply(call) => {
                let (operator, arguments) = state.operands[state.operands.len() - call.count - 1..].split_at(1);
                let changes = match operator[0] {
                    ConcreteValue::Primitive(Primitive::Builtin(id)) if !id.get().effect.takes_steps() => {
                        id.get().changes
                    }
                    ConcreteValue::Primitive(Primitive::Record(id))
                        if matches!(rules.program.record_procedures[id].operation, RecordOperation::Set(_)) =>
                    {
                        Mutates::First
                    }
                    _ => Mutates::Nothing,
                };
                match changes {
                    Mutates::Nothing => SideEffect::Nothing,
                    Mutates::First => unless_own(arguments.first().and_then(|first| first.address())),
                    Mutates::Output(port) if machine.runtime.writes_to_console(arguments.get(port)) => {
                        SideEffect::Output
                    }
                    _ => SideEffect::Change,
                }
            }
            _ => SideEffect::Nothing,
        }
    }
}

impl<'p> Observer<'p> for EvaluationGuard<'_> {
    type Objection = WouldLeaveTrace;

    fn fuel(&mut self) -> Option<&mut u64> {
        Some(&mut self.fuel)
    }

    fn poll(&mut self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    fn collect(&mut self, driver: &mut Driver<'p>) -> Result<Option<Stopped>, WouldLeaveTrace> {
        let stop = driver.machine.collect_with(&mut driver.state, self.held.iter_mut(), |_| {}).err();
        self.own_start = driver.machine.runtime.heap.next_address();
        Ok(stop)
    }

    fn before_step(&mut self, driver: &mut Driver<'p>) -> Result<Next, WouldLeaveTrace> {
        self.trace = self.trace.max(self.trace_of_step(driver));
        if self.trace > SideEffect::Nothing && !self.may_leave_trace {
            Err(WouldLeaveTrace)
        } else {
            Ok(driver.step_within_form())
        }
    }
}

/// A value, or why there is none.
type ValueOrReason = Result<ConcreteValue, String>;

impl Debugger {
    /// Without a frame, it is evaluated at the top level. With `keeps_changes`, what it changes stays changed.
    pub fn evaluate(&mut self, text: &str, frame: Option<usize>, keeps_changes: bool) -> Result<Evaluation, String> {
        let place = frame.map(|index| self.frame(index)).transpose()?;
        let form = self.add_probe(text, place)?;
        let can_keep = self.timeline.is_present() && self.failure.is_none();
        let show = |this: &mut Self, value| this.show(String::new(), value, MAX_RESULT_BYTES);
        let (mut value, trace) = self.probe(form, frame, keeps_changes && can_keep, show)?;
        if trace > SideEffect::Nothing && !(keeps_changes && can_keep) {
            // Its parts were in the store that has been dropped.
            (value.reference, value.members) = (0, 0);
        }
        Ok(Evaluation { value, is_undone: keeps_changes && !can_keep && trace == SideEffect::Change })
    }

    /// Code for a condition on the expression that the run is at.
    pub(super) fn add_condition(&mut self, text: &str) -> Result<ExprId, String> {
        let frame = self.frame(0)?;
        self.add_probe(text, Some(frame))
    }

    pub(super) fn holds(&mut self, condition: ExprId) -> Result<bool, String> {
        self.probe(condition, Some(0), false, |_, value| value.is_true()).map(|(truth, _)| truth)
    }

    fn add_probe(&mut self, text: &str, frame: Option<WaitingFrame>) -> Result<ExprId, String> {
        let running = &mut self.timeline.running;
        let locals = locals(running, frame.map_or(Address::EMPTY, |frame| frame.env));
        let (locals, spot) = (Vec::from_iter(locals.iter().map(|it| it.0)), frame.and_then(|it| running.spot(it.site)));
        let (code, variables) = self.globals.resolve(running, text, spot.as_ref(), &locals)?;
        let probe = running.add_probe(&code, variables)?;
        for variable in probe.defined.into_iter().filter(|&it| running.rules().layout.bindings[it].owner.is_none()) {
            let name = &running.rules().program.variables[variable].name;
            if self.globals.find(running, spot.as_ref(), name).is_none() {
                self.globals.added.insert(name.clone(), variable);
            }
        }
        Ok(probe.form)
    }

    /// `look` is shown the value before any change is undone. A failure keeps nothing.
    fn probe<T>(
        &mut self,
        form: ExprId,
        frame: Option<usize>,
        keeps_changes: bool,
        look: impl FnOnce(&mut Self, ConcreteValue) -> T,
    ) -> Result<(T, SideEffect), String> {
        if let (Some(outcome), trace) = self.run_probe(form, frame, false)? {
            return Ok((look(self, outcome?), trace));
        }
        let (saved, shown) = (self.timeline.running.save(), self.shown.clone());
        let (outcome, trace) = self.run_probe(form, frame, true)?;
        let result = outcome.unwrap_or(Ok(ConcreteValue::Unspecified)).map(|value| (look(self, value), trace));
        if keeps_changes && result.is_ok() {
            self.timeline.note_change();
        } else {
            self.timeline.running.exchange(saved);
            self.shown = shown;
        }
        result
    }

    /// It gives no outcome if it would leave a trace and may not.
    fn run_probe(
        &mut self,
        form: ExprId,
        frame: Option<usize>,
        may_leave_trace: bool,
    ) -> Result<(Option<ValueOrReason>, SideEffect), String> {
        let frame = frame.map(|index| self.frame(index)).transpose()?;
        let (mode, running) = (self.timeline.journal.set_mode(JournalMode::Probing), &mut self.timeline.running);
        let (handlers, held, interrupt) = (running.handlers(), &mut self.shown.values, &*self.interrupt);
        let shown = held.len();
        let (stop, trace, stopped, chance, entry) = running.drive(|driver| {
            let mut start = Registers::at(form, driver.rules);
            frame.inspect(|frame| (start.env, start.marks) = (frame.env, frame.marks));
            let stopped = std::mem::replace(&mut driver.state, start);
            let (chance, entry) = (driver.machine.runtime.chance(), driver.machine.prelude_entry);
            // An error in the evaluation is not for the program's handlers.
            let installed =
                handlers.map(|it| std::mem::replace(driver.machine.location(it, Address::EMPTY), ConcreteValue::Null));
            held.extend([
                ConcreteValue::Link { env: stopped.env, kont: stopped.kont },
                installed.unwrap_or(ConcreteValue::Null),
            ]);
            held.extend(&stopped.operands);
            let own_start = driver.machine.runtime.heap.next_address();
            let mut prober = EvaluationGuard {
                fuel: EVALUATION_FUEL,
                interrupt,
                held,
                own_start,
                may_leave_trace,
                trace: SideEffect::Nothing,
            };
            (driver.run(&mut prober).ok(), prober.trace, stopped, chance, entry)
        });
        let outcome = stop.map(|stop| self.outcome(stop, form));
        let mut held = self.shown.values.drain(shown..);
        self.timeline.running.drive(|driver| {
            if let (Some(ConcreteValue::Link { env, kont }), Some(installed)) = (held.next(), held.next()) {
                driver.state = Registers { env, kont, operands: held.collect(), ..stopped };
                handlers.inspect(|&it| *driver.machine.location(it, Address::EMPTY) = installed);
            }
            driver.machine.prelude_entry = entry;
            if !may_leave_trace {
                driver.machine.runtime.set_chance(chance);
            }
        });
        self.timeline.journal.set_mode(mode);
        Ok((outcome, trace))
    }

    /// The machine is still where the evaluation has stopped.
    fn outcome(&mut self, stop: Stopped, form: ExprId) -> ValueOrReason {
        let running = &mut self.timeline.running;
        Err(match stop {
            Stop::Finished(value) if running.drive(|driver| driver.state.control == Control::Done(form)) => {
                return Ok(value);
            }
            Stop::Finished(_) => "it left through a continuation of the program's".to_owned(),
            Stop::Ended(Halt::OutOfFuel) => format!("it did not end within {EVALUATION_FUEL} steps"),
            Stop::Ended(Halt::Evaluate { .. }) => "the debugger's evaluations cannot use `eval` or `load`".to_owned(),
            Stop::Ended(Halt::Undefined(_, variable)) => {
                format!("`{}` is not defined here", running.rules().program.variables[variable].name)
            }
            stop => match running.ending(stop) {
                Ending::Failed(error) => error.message,
                _ => "it tried to end the program".to_owned(),
            },
        })
    }
}
