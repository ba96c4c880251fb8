//! Moves a run forwards or backwards to its next stop, a slice at a time, so that requests are heard in between.

use std::sync::atomic::Ordering;

use super::failure::Raiser;
use super::watcher::{Sight, StopConditions, Stride, Watcher, denied};
use super::{Debugger, Motion, Progress, StopReason, stack};
use crate::Ending;
use crate::machine::{Control, Stop};
use crate::runtime::driver::Stopped;
use crate::runtime::fault::Halt;

/// The most steps of the machine in one call of [`Debugger::proceed`], and before a pause takes effect.
const SLICE: u64 = 50_000;
/// The most steps that can be undone one by one as they were taken.
const MAX_TRAIL: usize = 10_000;

/// Where a run is going.
pub(super) enum Goal {
    Onward(StopConditions),
    /// The next step, or else the time `latest`.
    Settle {
        latest: u64,
        reason: StopReason,
    },
    Time {
        time: u64,
        reason: StopReason,
    },
    /// The last wanted state before `origin`. The run is being replayed between two checkpoints, from `from` to `to`.
    Search {
        wanted: StopConditions,
        origin: u64,
        from: u64,
        to: u64,
        found: Option<(u64, StopReason)>,
    },
}

impl Goal {
    fn is_pause(&self) -> bool {
        matches!(self, Self::Settle { reason: StopReason::Pause, .. })
    }
}

impl Debugger {
    /// Sets the run going. [`Self::proceed`] does the work.
    pub fn start(&mut self, motion: Motion) {
        let time = self.timeline.time;
        self.shown = Default::default();
        self.unseen = if self.has_started { time + 1 } else { 0 };
        self.has_started = true;
        let steps = &self.steps;
        let any_stop =
            StopConditions { breakpoints: true, denials: self.stops_at_denials, ..StopConditions::default() };
        let stride = self.timeline.running.drive(|driver| {
            let frame = stack::frames(driver, steps).next();
            match (motion, frame) {
                (Motion::Over, Some(frame)) => Some(Stride::over(driver, frame.site, frame.above)),
                (Motion::Out, Some(frame)) => Some(Stride::out(driver, steps, frame.site, frame.above)),
                (Motion::In | Motion::Over | Motion::Out, _) => Some(Stride::IN),
                _ => None,
            }
        });
        self.trail.retain(|&earlier| earlier < time);
        match motion {
            Motion::In | Motion::Over | Motion::Out => self.trail.push_back(time),
            Motion::Back => {}
            Motion::Enter | Motion::Continue | Motion::Reverse => self.trail.clear(),
        }
        self.trail.drain(..self.trail.len().saturating_sub(MAX_TRAIL));
        let is_backwards = matches!(motion, Motion::Back | Motion::Reverse);
        self.failure.iter_mut().for_each(|failure| failure.is_shown &= !is_backwards);
        self.goal = Some(match motion {
            Motion::Back => match self.trail.pop_back() {
                Some(time) if self.timeline.approach(time) => Goal::Time { time, reason: StopReason::Step },
                _ => {
                    self.search(StopConditions { stride: Some(Stride::IN), breakpoints: false, ..any_stop }, time, time)
                }
            },
            Motion::Reverse => self.search(StopConditions { entry: self.entry, ..any_stop }, time, time),
            Motion::Enter => Goal::Onward(StopConditions { entry: self.entry, foreign_calls: true, ..any_stop }),
            _ => Goal::Onward(StopConditions { stride, foreign_calls: true, ..any_stop }),
        });
    }

    /// Has the run stop soon. A builtin that takes long is stopped too.
    pub fn pause(&mut self) {
        let is_at_failure =
            matches!(self.goal, Some(Goal::Search { wanted: StopConditions { prelude_calls: true, .. }, .. }));
        self.interrupt.store(self.goal.is_some() && !is_at_failure, Ordering::SeqCst);
        if self.goal.is_some() && !is_at_failure {
            self.unseen = self.timeline.time;
            self.goal = Some(Goal::Settle { latest: self.timeline.time + SLICE, reason: StopReason::Pause });
        }
    }

    /// Moves the run on for a moment.
    pub fn proceed(&mut self) -> Progress {
        let mut left = SLICE;
        while left > 0
            && let Some(mut goal) = self.goal.take()
        {
            let before = self.timeline.time;
            let progress = self.advance(&mut goal, left);
            left = left.saturating_sub(self.timeline.time.saturating_sub(before).max(1));
            match progress {
                None => self.goal = Some(goal),
                Some(progress @ (Progress::Moving | Progress::Foreign(_))) => {
                    self.goal = Some(goal);
                    return progress;
                }
                Some(progress) => {
                    if goal.is_pause() {
                        self.interrupt.store(false, Ordering::SeqCst);
                    }
                    return progress;
                }
            }
        }
        Progress::Moving
    }

    /// Starts to search the stretch that ends at `to`.
    fn search(&mut self, wanted: StopConditions, origin: u64, to: u64) -> Goal {
        match self.timeline.checkpoint_before(to) {
            Some(from) => {
                self.timeline.approach(from);
                self.unseen = from;
                Goal::Search { wanted, origin, from, to, found: None }
            }
            None if wanted.prelude_calls => self.going_to(origin, self.failure_reason()),
            None => {
                self.timeline.approach(to);
                self.unseen = to;
                Goal::Settle { latest: origin, reason: StopReason::Start }
            }
        }
    }

    fn going_to(&mut self, time: u64, reason: StopReason) -> Goal {
        self.timeline.approach(time);
        if let (StopReason::Error(_), Some(failure)) = (&reason, &mut self.failure) {
            failure.time = time;
        }
        Goal::Time { time, reason }
    }

    /// Takes at most this many steps, and gives nothing if there is more to do at once.
    fn advance(&mut self, goal: &mut Goal, most: u64) -> Option<Progress> {
        let (time, end) = (self.timeline.time, self.failure.as_ref().map_or(u64::MAX, |failure| failure.time));
        let (mut next_step, mut nothing) =
            (StopConditions { stride: Some(Stride::IN), ..StopConditions::default() }, StopConditions::default());
        let (wanted, until) = match goal {
            Goal::Onward(wanted) => (wanted, end),
            Goal::Settle { latest, .. } => (&mut next_step, end.min(*latest)),
            Goal::Time { time, .. } => (&mut nothing, *time),
            Goal::Search { wanted, to, .. } => (wanted, *to),
        };
        if time >= until {
            return self.arrive(goal);
        }
        let until = until.min(time + most).min(self.timeline.next_stop());
        let mut watcher = Watcher::new(&self.steps, wanted, &self.timeline, self.unseen, until);
        let stop = self.timeline.running.resume(&mut watcher);
        let Watcher { sight, time, unseen, .. } = watcher;
        self.timeline.note_time(time);
        self.unseen = unseen;
        let wanted = *wanted;
        match (sight, stop) {
            (Some(Sight::Time), _) => self.timeline.settle(),
            (Some(Sight::NewCode), _) => self.steps.grow(&self.timeline.running),
            (Some(Sight::State { is_step }), _) => return self.consider(goal, wanted, is_step),
            (None, Stop::Ended(Halt::Interrupted)) => {
                return Some(if goal.is_pause() { Progress::Stopped(StopReason::Pause) } else { Progress::Moving });
            }
            (None, stop) => return self.end(goal, stop),
        }
        None
    }

    /// The run has come to the last time that its goal allows.
    fn arrive(&mut self, goal: &mut Goal) -> Option<Progress> {
        let time = self.timeline.time;
        match (&mut *goal, &mut self.failure) {
            (&mut Goal::Search { wanted, origin, from, ref mut found, .. }, _) => {
                *goal = match found.take() {
                    Some((time, reason)) => self.going_to(time, reason),
                    None => self.search(wanted, origin, from),
                };
                None
            }
            (_, Some(failure)) if failure.time == time => {
                let is_over = std::mem::replace(&mut failure.is_shown, true) || !self.stops_at_errors;
                let ending = Ending::Failed(failure.error.clone());
                Some(if is_over { Progress::Ended(ending) } else { Progress::Stopped(self.failure_reason()) })
            }
            (Goal::Settle { reason, .. } | Goal::Time { reason, .. }, _) => Some(Progress::Stopped(reason.clone())),
            (Goal::Onward(_), _) => Some(Progress::Stopped(StopReason::Step)),
        }
    }

    /// Looks at a state that the watcher has stopped at.
    fn consider(&mut self, goal: &mut Goal, wanted: StopConditions, is_step: bool) -> Option<Progress> {
        let (control, denial) = self.timeline.running.drive(|driver| {
            let names = |lacking| stack::permission_names(driver.rules, lacking);
            (driver.state.control, denied(driver).filter(|_| wanted.denials).map(names))
        });
        let breakpoint = match control {
            Control::Eval(expr) if wanted.breakpoints => self.hit_at(expr),
            Control::Apply(call) if wanted.foreign_calls => return self.hidden_foreign_call(call.site),
            _ => None,
        };
        if breakpoint.is_some() && self.interrupt.load(Ordering::SeqCst) {
            // Its condition may have been cut short.
            self.unseen = self.timeline.time;
            return Some(Progress::Moving);
        }
        let is_entry = wanted.entry.is_some_and(|entry| control == Control::Eval(entry));
        let reason = match goal {
            Goal::Settle { reason, .. } => reason.clone(),
            _ if wanted.prelude_calls => self.blame_call()?,
            Goal::Onward(_) if is_entry => StopReason::Entry,
            _ => breakpoint
                .or(denial.map(StopReason::Denied))
                .or(is_entry.then_some(StopReason::Entry))
                .or(is_step.then_some(StopReason::Step))?,
        };
        let Goal::Search { found, .. } = goal else { return Some(Progress::Stopped(reason)) };
        *found = Some((self.timeline.time, reason));
        None
    }

    /// The machine has no next state.
    fn end(&mut self, goal: &mut Goal, stop: Stopped) -> Option<Progress> {
        let error = match self.ending(stop) {
            Ending::Failed(error) if self.stops_at_errors && error.place.is_some() => error,
            ending => return Some(Progress::Ended(ending)),
        };
        if goal.is_pause() {
            self.interrupt.store(false, Ordering::SeqCst);
        }
        let time = self.timeline.time;
        *goal = match self.note_failure(error) {
            Raiser::Program => Goal::Time { time, reason: self.failure_reason() },
            Raiser::Prelude => {
                self.search(StopConditions { prelude_calls: true, ..StopConditions::default() }, time, time)
            }
        };
        None
    }
}
