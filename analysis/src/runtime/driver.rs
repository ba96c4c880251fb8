//! The one loop that steps the concrete machine. It collects garbage, spends fuel and polls, and an observer adds the rest.

use std::convert::Infallible;

use super::concrete::Concrete;
use super::fault::Halt;
use super::heap::Address;
use super::value::ConcreteValue;
use crate::core::ExprId;
use crate::machine::{Control, Rules, State, Stop};

pub(crate) type Stopped = Stop<ConcreteValue, Halt>;
pub(crate) type Registers = State<ConcreteValue, Address, Address>;

pub(crate) struct Driver<'p> {
    pub(crate) rules: Rules<'p>,
    pub(crate) machine: Concrete<'p>,
    pub(crate) state: Registers,
    /// What may be spent before the next poll.
    until_poll: u64,
}

/// What an observer makes of a state. Each number is a cost in fuel.
pub(crate) enum Next {
    Step(u64),
    /// It has changed the state itself, and is shown the new one.
    Again(u64),
    Stop(Stopped),
}

/// Each method may end the run with an objection.
pub(crate) trait Observer<'p> {
    type Objection;

    /// Without this, only `collect` is called.
    const WATCHES: bool = true;
    /// Without this, a call that fails stops the machine even if the program has a handler.
    const USES_HANDLERS: bool = true;
    /// The fuel that is spent between polls.
    const POLL_INTERVAL: u64 = 4_096;

    /// What is left, if there is a limit.
    fn fuel(&mut self) -> Option<&mut u64> {
        None
    }

    /// Whether the run is to be interrupted. A cancelled analysis unwinds from here instead.
    fn poll(&mut self) -> bool {
        false
    }

    /// Called between steps when a collection is due.
    fn collect(&mut self, driver: &mut Driver<'p>) -> Result<Option<Stopped>, Self::Objection> {
        Ok(driver.machine.collect(&mut driver.state).err())
    }

    fn before_step(&mut self, _: &mut Driver<'p>) -> Result<Next, Self::Objection> {
        Ok(Next::Step(1))
    }

    /// Not called if the step stops the machine.
    fn after_step(&mut self, _: &mut Driver<'p>) -> Result<(), Self::Objection> {
        Ok(())
    }
}

/// An ordinary run, which pays for no observer.
pub(crate) struct Unobserved;

impl Observer<'_> for Unobserved {
    type Objection = Infallible;
    const WATCHES: bool = false;
}

impl Registers {
    /// At the start of one top-level form.
    pub(crate) fn at(form: ExprId, rules: Rules) -> Self {
        let (env, kont, marks) = (Address::EMPTY, Address::EMPTY, rules.layout.all_permissions);
        Self { control: Control::Eval(form), env, operands: Vec::new(), marks, kont }
    }
}

impl<'p> Driver<'p> {
    pub(crate) fn new(rules: Rules<'p>, machine: Concrete<'p>, state: Registers) -> Self {
        Self { rules, machine, state, until_poll: 0 }
    }

    /// The top-level form that has just given a value, and that value.
    #[inline]
    pub(crate) fn finished_form(&self) -> Option<(ExprId, ConcreteValue)> {
        let Control::Done(expr) = self.state.control else { return None };
        let place = &self.rules.layout.places[expr];
        self.state.operands.last().filter(|_| place.parent.is_none() && !place.is_tail).map(|&value| (expr, value))
    }

    /// Another step, unless a top-level form has its value.
    #[inline]
    pub(crate) fn step_within_form(&self) -> Next {
        self.finished_form().map_or(Next::Step(1), |(_, value)| Next::Stop(Stop::Finished(value)))
    }

    /// Steps until the machine stops. A caller that mends the state may go on from there.
    pub(crate) fn run<O: Observer<'p>>(&mut self, observer: &mut O) -> Result<Stopped, O::Objection> {
        let rules = self.rules;
        loop {
            if self.machine.runtime.heap.is_due()
                && let Some(stop) = observer.collect(self)?
            {
                return Ok(stop);
            }
            if O::WATCHES {
                let (cost, takes_step) = match observer.before_step(self)? {
                    Next::Step(cost) => (cost, true),
                    Next::Again(cost) => (cost, false),
                    Next::Stop(stop) => return Ok(stop),
                };
                if let Err(halt) = self.spend(cost, observer) {
                    return Ok(Stop::Ended(halt));
                }
                if !takes_step {
                    continue;
                }
            }
            let outcome = if O::USES_HANDLERS {
                rules.step(&mut self.machine, &mut self.state)
            } else {
                rules.step_without_handlers(&mut self.machine, &mut self.state)
            };
            if let Err(stop) = outcome {
                return Ok(stop);
            }
            if O::WATCHES {
                observer.after_step(self)?;
            }
        }
    }

    #[inline]
    fn spend<O: Observer<'p>>(&mut self, cost: u64, observer: &mut O) -> Result<(), Halt> {
        if cost < self.until_poll {
            self.until_poll -= cost;
        } else {
            self.until_poll = O::POLL_INTERVAL;
            if observer.poll() {
                return Err(Halt::Interrupted);
            }
        }
        match observer.fuel() {
            Some(fuel) if *fuel < cost => {
                *fuel = 0;
                return Err(Halt::OutOfFuel);
            }
            Some(fuel) => *fuel -= cost,
            None => {}
        }
        Ok(())
    }
}
