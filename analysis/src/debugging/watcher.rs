//! The observer of a debugged run. It counts time, and stops at each state that may be worth a closer look.

use std::convert::Infallible;

use super::steps::{StepTraits, Traits, unwrapped};
use super::timeline::Timeline;
use crate::builtins::Calls;
use crate::core::{Expr, ExprId, Id, Permissions, Primitive};
use crate::machine::{Control, Resume, Stop};
use crate::runtime::concrete::is_foreign;
use crate::runtime::driver::{Driver, Next, Observer, Stopped};
use crate::runtime::fault::Halt;
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;

/// The call that the machine is about to give a value to, if that is in the program's own code.
pub(super) fn returning_to(Driver { machine, state, .. }: &Driver, steps: &StepTraits) -> Option<ExprId> {
    match (state.control, machine.frames(state.kont).next()?) {
        (Control::Return, Resume::After(site)) if steps.has(site, Traits::WRITTEN) => Some(site),
        _ => None,
    }
}

/// The permissions that a `test` here asks for and does not get.
pub(super) fn denied(Driver { rules, state, .. }: &Driver) -> Option<Permissions> {
    let Control::Eval(expr) = state.control else { return None };
    let Expr::Permitted(needed) = rules.program.exprs[expr] else { return None };
    Some(needed & !rules.layout.marks_at(expr, state.marks)).filter(|&lacking| lacking != 0)
}

fn is_step(driver: &Driver, steps: &StepTraits) -> bool {
    match driver.state.control {
        Control::Eval(expr) => steps.has(expr, Traits::STEP),
        Control::Return => returning_to(driver, steps).is_some(),
        _ => false,
    }
}

fn leaves_program(driver: &Driver, operator: ConcreteValue) -> bool {
    match operator {
        ConcreteValue::Closure(lambda, _) => driver.rules.program.lambdas[lambda].in_prelude,
        ConcreteValue::Primitive(Primitive::Builtin(id)) => {
            id.get().effect.takes_steps() || id.get().calls != Calls::NOTHING
        }
        _ => false,
    }
}

/// The continuations from this one outwards, as far as the empty one.
fn continuations<'d>(driver: &'d Driver, kont: Address) -> impl Iterator<Item = Address> + 'd {
    std::iter::successors(Some(kont), |&kont| Some(driver.machine.frame(kont)?.2))
}

/// A step over or out, under way. The collector moves frames, so it counts them and holds none.
#[derive(Clone, Copy)]
pub(super) struct Stride {
    /// How many frames lie above the call that it started in. Nothing once that call has returned or been escaped.
    above: Option<usize>,
    /// Where it started, unless it goes on until the call returns.
    from: Option<ExprId>,
    /// The steps inside that expression are passed.
    passes_parts: bool,
}

impl Stride {
    /// To the very next step.
    pub(super) const IN: Self = Self { above: None, from: None, passes_parts: false };

    /// From a frame that is at `site`, beneath this many others.
    pub(super) fn over(driver: &Driver, site: ExprId, above: usize) -> Self {
        let is_whole =
            matches!(unwrapped(driver.rules, site), Expr::Call { .. } | Expr::Define { .. } | Expr::Set { .. });
        Self { above: Some(above), from: Some(site), passes_parts: is_whole }
    }

    pub(super) fn out(driver: &Driver, steps: &StepTraits, site: ExprId, above: usize) -> Self {
        let (layout, mut frames) = (driver.rules.layout, driver.machine.frames(driver.state.kont).skip(above));
        // A procedure that `map` has called returns to the program only through it.
        let between = frames.position(|frame| matches!(frame, Resume::After(site) if steps.has(site, Traits::WRITTEN)));
        match between {
            Some(between) => Self { above: Some(above + between), from: None, passes_parts: false },
            None if layout.lambda_of(layout.places[site].body).is_some() => {
                Self { from: None, ..Self::over(driver, site, above) }
            }
            None => Self {
                above: Some(above),
                from: Some(layout.bodies[layout.places[site].body].root),
                passes_parts: true,
            },
        }
    }

    /// Whether it ends at this state, which is a step.
    fn ends_at(self, driver: &Driver) -> bool {
        let layout = driver.rules.layout;
        match (self.above, driver.state.control, self.from) {
            (None, ..) | (Some(0), Control::Return, _) => true,
            (Some(0), Control::Eval(expr), Some(from)) => {
                let (here, from) = (&layout.places[expr], &layout.places[from]);
                if here.body != from.body {
                    // Otherwise this is the body of a procedure that was called in tail position.
                    return layout.lambda_of(here.body).is_none();
                }
                !(self.passes_parts && from.start < here.start && here.start < from.end)
            }
            _ => false,
        }
    }

    /// Follows a step that has changed the continuation from `before`.
    fn follow(&mut self, driver: &Driver, before: Address, is_return: bool) {
        let distance = |kont: Address| continuations(driver, driver.state.kont).position(|own| own == kont);
        self.above = self.above.and_then(|above| match driver.state.control {
            _ if is_return => above.checked_sub(1),
            // Only a call of a continuation changes it and then returns.
            Control::Return => distance(continuations(driver, before).nth(above)?),
            _ => Some(above + distance(before)?),
        });
    }
}

/// What to stop for.
#[derive(Clone, Copy, Default)]
pub(super) struct StopConditions {
    pub(super) stride: Option<Stride>,
    pub(super) breakpoints: bool,
    pub(super) denials: bool,
    pub(super) entry: Option<ExprId>,
    /// The program's calls of code that has no place: the prelude's, or what `eval` is given.
    pub(super) prelude_calls: bool,
    /// Calls of another implementation's procedures.
    pub(super) foreign_calls: bool,
}

/// Why the watcher has stopped the machine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sight {
    /// It is the time that was asked for. That state has not been looked at.
    Time,
    /// The run has come to code that `eval` has added.
    NewCode,
    /// The state may be wanted. It is a step if the stride ends here.
    State { is_step: bool },
}

pub(super) struct Watcher<'w> {
    steps: &'w StepTraits,
    wanted: &'w mut StopConditions,
    pub(super) time: u64,
    until: u64,
    is_replay: bool,
    /// The earliest time that has not been looked at.
    pub(super) unseen: u64,
    pub(super) sight: Option<Sight>,
    /// The continuation before the step, and whether the step returns to it.
    before: (Address, bool),
}

impl<'w> Watcher<'w> {
    pub(super) fn new(
        steps: &'w StepTraits,
        wanted: &'w mut StopConditions,
        timeline: &Timeline,
        unseen: u64,
        until: u64,
    ) -> Self {
        let (time, is_replay) = (timeline.time, !timeline.is_present());
        Self { steps, wanted, time, until, is_replay, unseen, sight: None, before: (Address::EMPTY, false) }
    }

    #[inline]
    fn look(&mut self, driver: &Driver) -> Option<Sight> {
        let (control, wanted) = (driver.state.control, &*self.wanted);
        if self.time >= self.until {
            return Some(Sight::Time);
        } else if matches!(control, Control::Eval(expr) if expr.index() >= self.steps.0.len()) {
            return Some(Sight::NewCode);
        } else if self.time < self.unseen {
            return None;
        }
        self.unseen = self.time + 1;
        let is_step = wanted.stride.is_some_and(|stride| is_step(driver, self.steps) && stride.ends_at(driver));
        let is_wanted = match control {
            Control::Eval(expr) => {
                wanted.breakpoints && self.steps.has(expr, Traits::MARKED)
                    || wanted.entry == Some(expr)
                    || wanted.denials && denied(driver).is_some()
            }
            Control::Apply(call) => match driver.state.operands[driver.state.operands.len() - call.count - 1] {
                operator if wanted.prelude_calls => {
                    self.steps.has(call.site, Traits::PLACED) && leaves_program(driver, operator)
                }
                ConcreteValue::Primitive(Primitive::Builtin(id)) => wanted.foreign_calls && is_foreign(id),
                _ => false,
            },
            _ => false,
        };
        (is_step || is_wanted).then_some(Sight::State { is_step })
    }
}

impl<'p> Observer<'p> for Watcher<'_> {
    type Objection = Infallible;

    /// A replay collects at other times, and must not run out of memory where the first run did not.
    fn collect(&mut self, driver: &mut Driver<'p>) -> Result<Option<Stopped>, Infallible> {
        Ok(driver.machine.collect(&mut driver.state).err().filter(|_| !self.is_replay))
    }

    #[inline]
    fn before_step(&mut self, driver: &mut Driver<'p>) -> Result<Next, Infallible> {
        self.sight = self.look(driver);
        self.before = (driver.state.kont, driver.state.control == Control::Return);
        Ok(if self.sight.is_some() { Next::Stop(Stop::Ended(Halt::Interrupted)) } else { Next::Step(1) })
    }

    #[inline]
    fn after_step(&mut self, driver: &mut Driver<'p>) -> Result<(), Infallible> {
        self.time += 1;
        let (before, is_return) = self.before;
        if let Some(stride) = self.wanted.stride.as_mut().filter(|_| driver.state.kont != before) {
            stride.follow(driver, before, is_return);
        }
        Ok(())
    }
}
