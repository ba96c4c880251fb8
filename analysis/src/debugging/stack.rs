//! The continuation as a stack of the program's own calls.

use smol_str::SmolStr;

use super::Debugger;
use super::steps::{StepTraits, Traits};
use crate::Spot;
use crate::core::{ExprId, LambdaId, Permissions};
use crate::execution::{Running, site_of};
use crate::machine::{Control, Resume, Rules};
use crate::runtime::driver::Driver;
use crate::runtime::heap::Address;

pub struct StackFrame {
    /// The procedure's.
    pub name: String,
    pub spot: Spot,
    /// Those that are enabled. Nothing if the program names none.
    pub permissions: Option<Vec<String>>,
}

#[derive(Clone, Copy)]
pub(super) struct WaitingFrame {
    pub(super) site: ExprId,
    pub(super) env: Address,
    /// What is enabled at the site.
    pub(super) marks: Permissions,
    /// How many of the machine's frames, its own among them, lie above its continuation.
    pub(super) above: usize,
}

/// The expression that the machine is working on, if that is the program's and still has its environment.
pub(super) fn own_site(driver: &Driver, steps: &StepTraits) -> Option<ExprId> {
    match driver.state.control {
        Control::Consume(_) => None,
        control => std::iter::successors(site_of(control), |&expr| driver.rules.layout.places[expr].parent)
            .find(|&site| steps.has(site, Traits::PLACED)),
    }
}

/// Innermost first. Tail calls and the prelude have none.
pub(super) fn frames<'d>(driver: &'d Driver, steps: &'d StepTraits) -> impl Iterator<Item = WaitingFrame> + 'd {
    let Driver { rules, machine, state, .. } = driver;
    let frame = |site, env, marks, above| WaitingFrame { site, env, marks: rules.layout.marks_at(site, marks), above };
    let current = own_site(driver, steps).map(|site| frame(site, state.env, state.marks, 0));
    let waiting = machine.frames_with_addresses(state.kont).zip(1..).filter_map(move |((address, resume), above)| {
        let (Resume::After(site), (env, marks, _)) = (resume, machine.frame(address)?) else { return None };
        steps.has(site, Traits::PLACED).then(|| frame(site, env, marks, above))
    });
    current.into_iter().chain(waiting)
}

pub(super) fn permission_names(rules: Rules, set: Permissions) -> Vec<String> {
    let members = rules.program.permissions.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1);
    members.map(|(_, name)| name.to_string()).collect()
}

/// That of the nearest procedure around it that the program wrote, which the body of a `do` or a `guard` is not.
fn procedure_name(running: &Running, site: ExprId) -> SmolStr {
    let Rules { program, layout, .. } = running.rules();
    let bodies = std::iter::successors(Some(layout.places[site].body), |&body| layout.bodies[body].parent);
    let is_written = |&lambda: &LambdaId| layout.makers[lambda].is_some_and(|maker| !running.is_derived(maker));
    match bodies.filter_map(|body| layout.lambda_of(body)).find(is_written) {
        Some(lambda) => program.lambdas[lambda].name.clone().unwrap_or(SmolStr::new_static("lambda")),
        None => SmolStr::new_static("top level"),
    }
}

impl Debugger {
    /// At most `count` frames from the `first`th on, and how many there are in all.
    pub fn stack(&mut self, first: usize, count: usize) -> (Vec<StackFrame>, usize) {
        let steps = &self.steps;
        let (wanted, total): (Vec<WaitingFrame>, usize) = self
            .timeline
            .running
            .drive(|driver| (frames(driver, steps).skip(first).take(count).collect(), frames(driver, steps).count()));
        let running = &self.timeline.running;
        let shown = wanted.into_iter().filter_map(|WaitingFrame { site, marks, .. }| {
            let rules = running.rules();
            let permissions = (rules.layout.all_permissions != 0).then(|| permission_names(rules, marks));
            Some(StackFrame { name: procedure_name(running, site).into(), spot: running.spot(site)?, permissions })
        });
        (shown.collect(), total)
    }

    pub(super) fn frame(&mut self, index: usize) -> Result<WaitingFrame, String> {
        let steps = &self.steps;
        let frame = self.timeline.running.drive(|driver| frames(driver, steps).nth(index));
        frame.ok_or_else(|| "there is no such frame".to_owned())
    }
}
