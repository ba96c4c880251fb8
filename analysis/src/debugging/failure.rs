//! An error that ends the run, and the moment at which to show it.
//!
//! By the time that the prelude has found no handler, a tail call of `error` has dropped the frame that one wants to
//! see. So the run goes back to the program's own call.

use super::stack::{WaitingFrame, frames, own_site};
use super::{Debugger, Progress, StopReason};
use crate::builtins::BuiltinId;
use crate::core::ExprId;
use crate::implementations::is_procedure_somewhere;
use crate::machine::Stop;
use crate::runtime::driver::{Driver, Stopped};
use crate::runtime::fault::Halt;
use crate::runtime::value::ConcreteValue;
use crate::{Ending, RunError, Spot};

/// How many of the waiting calls tell the call that failed from those that returned after it, such as a handler's.
const COMPARED_FRAMES: usize = 8;

pub(super) struct RaisedError {
    /// It is shown at this time, and nothing goes further.
    pub(super) time: u64,
    pub(super) error: RunError<Spot>,
    /// The run is stopped at it.
    pub(super) is_shown: bool,
    /// The innermost calls that were waiting.
    waiting: Vec<ExprId>,
}

/// Whose code the machine was in when it failed.
pub(super) enum Raiser {
    Program,
    Prelude,
}

impl Debugger {
    pub(super) fn ending(&mut self, stop: Stopped) -> Ending<Spot> {
        let is_unbound = matches!(stop, Stop::Ended(Halt::Opaque(_)));
        let mut ending = self.timeline.running.finish(stop);
        if let Ending::Failed(RunError { message, place: Some(spot), .. }) = &mut ending
            && let name = &spot.source.text[spot.range]
            && is_unbound
            && is_procedure_somewhere(name)
            && BuiltinId::named(name).is_none()
        {
            *message += " (another implementation has such a procedure, which cannot be run here)";
        }
        ending
    }

    pub(super) fn note_failure(&mut self, error: RunError<Spot>) -> Raiser {
        let steps = &self.steps;
        let (site, waiting) = self.timeline.running.drive(|driver| {
            (own_site(driver, steps), frames(driver, steps).take(COMPARED_FRAMES).map(|frame| frame.site).collect())
        });
        self.failure = Some(RaisedError { time: self.timeline.time, error, is_shown: false, waiting });
        if site.is_some() { Raiser::Program } else { Raiser::Prelude }
    }

    pub(super) fn failure_reason(&self) -> StopReason {
        self.failure.as_ref().map_or(StopReason::Step, |failure| StopReason::Error(failure.error.message.clone()))
    }

    /// Puts the error at the call that the run is at, if that leaves the same calls waiting as the failure had.
    pub(super) fn blame_call(&mut self) -> Option<StopReason> {
        let (steps, failure) = (&self.steps, self.failure.as_mut()?);
        let site = self.timeline.running.drive(|driver| {
            let stays = |frame: &WaitingFrame| frame.above > 0 || !driver.rules.layout.places[frame.site].is_tail;
            let waiting = frames(driver, steps).filter(stays).take(COMPARED_FRAMES).map(|frame| frame.site);
            own_site(driver, steps).filter(|_| waiting.eq(failure.waiting.iter().copied()))
        })?;
        failure.error.place = self.timeline.running.spot(site);
        Some(self.failure_reason())
    }

    /// A call of another implementation's procedure fails, which nobody would hear of if a handler takes the error.
    pub(super) fn hidden_foreign_call(&mut self, site: ExprId) -> Option<Progress> {
        let (running, handlers) = (&self.timeline.running, self.timeline.running.handlers()?);
        let own = running.spot(site).map(|_| site);
        let site = self.timeline.running.drive(|Driver { machine, .. }| {
            own.or(machine.prelude_entry).filter(|_| machine.global(handlers) != ConcreteValue::Null)
        })?;
        self.timeline.running.spot(site).filter(|_| self.foreign_calls.insert(site)).map(Progress::Foreign)
    }
}
