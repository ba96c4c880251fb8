//! Makes a run for each order that proves to matter, and keeps what they all agree on.

use std::sync::Arc;

use super::order::{OpenSites, Schedule};
use super::trial::TrialInput;
use super::{ExactRun, RunEnd, RunFailure, Runner, Sightings};
use crate::core::{Layout, Program};

/// The most runs that may confirm a failure, and the most that may go into hovers.
const MAX_FAILING_RUNS: usize = 512;
const MAX_FINISHING_RUNS: usize = 24;

pub(super) fn in_every_order(
    program: &Arc<Program>,
    layout: &Layout,
    open_order: &OpenSites,
    mut input: Option<&mut TrialInput>,
    fuel: &mut u64,
    poll: &dyn Fn(),
) -> ExactRun {
    let (mut pending, mut sightings) = (vec![Schedule::default()], None);
    let (mut agreed, mut has_finished, mut runs): (Option<Box<RunFailure>>, _, _) = (None, false, 0);
    while let Some(schedule) = pending.pop() {
        runs += 1;
        if runs + pending.len() > if has_finished { MAX_FINISHING_RUNS } else { MAX_FAILING_RUNS } {
            return ExactRun::Inexact;
        }
        if runs > 1 {
            *fuel = fuel.saturating_sub(program.exprs.len() as u64);
        }
        let Some((mut runner, driver)) =
            Runner::new(program, layout, open_order, &schedule, input.as_deref_mut(), &mut sightings, (fuel, poll))
        else {
            return ExactRun::Inexact;
        };
        match (runner.run(driver), &mut agreed) {
            (Ok(RunEnd::OutOfFuel), _) => return ExactRun::OutOfFuel,
            (Ok(RunEnd::Finished), None) => has_finished = true,
            (Ok(RunEnd::Failed(failure)), None) if !has_finished => agreed = Some(failure),
            (Ok(RunEnd::Failed(failure)), Some(agreed)) if agreed.is_like(&failure) => {
                agreed.waiting.retain(|call| failure.waiting.contains(call));
            }
            (Ok(_), _) => return ExactRun::Inexact,
            (Err(contest), _) => match schedule.alternatives(contest, program, layout) {
                Some(alternatives) => pending.extend(alternatives.into_iter().rev()),
                None => return ExactRun::Inexact,
            },
        }
    }
    match (agreed, sightings) {
        (Some(failure), _) => ExactRun::Failed(failure),
        (None, sightings) => sightings.map_or(ExactRun::Inexact, |it| ExactRun::Finished(Sightings::finished(it))),
    }
}

impl RunFailure {
    fn is_like(&self, other: &Self) -> bool {
        (self.site, self.cause, self.misfit, self.waiting.last())
            == (other.site, other.cause, other.misfit, other.waiting.last())
    }
}
