//! Runs of a program that reads data or draws random numbers, on samples that we make up.
//!
//! Each is a run that the program really has. A datum starts as a token that the program may only carry about. Once
//! the program demands a number of it, the run starts again with a sample in its place.

use std::sync::Arc;

use super::choices::writes_to_console;
use super::{ExactRun, OpenSites, RunFailure, RunFailureCause, in_every_order};
use crate::builtins::{Builtin, Effect, Kinds, Leeway};
use crate::core::{Layout, Program};
use crate::runtime::Runtime;
use crate::runtime::value::ConcreteValue;

/// Small, so that the runs are short, and clear of the base cases.
const SAMPLES: [i64; 2] = [5, 7];
const MAX_READS: usize = 8;
/// What a program commonly gives for input that it has no answer to.
const EXCUSES: Kinds = Kinds::NULL.union(Kinds::FALSE).union(Kinds::SYMBOL).union(Kinds::STRING).union(Kinds::EOF);

pub(crate) struct Trial {
    pub(crate) failure: Box<RunFailure>,
    /// What the program got for each number that it read, if it used any.
    pub(crate) sample: Option<i64>,
    pub(crate) has_drawn: bool,
}

#[derive(Clone, Default)]
pub(super) struct TrialInput {
    sample: i64,
    /// The places in the input at which the program demands a number.
    numbers: Vec<usize>,
    /// What this run has read.
    data: Vec<ConcreteValue>,
    pub(super) has_drawn: bool,
}

/// A failure that every sample leads to, and that unsuitable input would not explain. Each sample gets `fuel`.
pub(crate) fn try_samples(
    program: &Arc<Program>,
    layout: &Layout,
    open_order: &OpenSites,
    fuel: u64,
    poll: &dyn Fn(),
) -> Option<Trial> {
    let failure_on = |input: &mut TrialInput| {
        let mut fuel = fuel;
        loop {
            let known = input.numbers.len();
            match in_every_order(program, layout, open_order, Some(input), &mut fuel, poll) {
                ExactRun::Failed(failure) => return is_mistake(&failure).then_some(failure),
                _ if input.numbers.len() == known => return None,
                _ => {}
            }
        }
    };
    let mut input = TrialInput { sample: SAMPLES[0], ..TrialInput::default() };
    let failure = failure_on(&mut input)?;
    let sample = (!input.numbers.is_empty()).then_some(input.sample);
    let fails_alike = |&sample: &i64| {
        failure_on(&mut TrialInput { sample, ..input.clone() }).is_some_and(|it| it.site == failure.site)
    };
    (sample.is_none() || SAMPLES[1..].iter().all(fails_alike)).then_some(Trial {
        failure,
        sample,
        has_drawn: input.has_drawn,
    })
}

fn is_mistake(failure: &RunFailure) -> bool {
    match failure.cause {
        RunFailureCause::WrongArity | RunFailureCause::Undefined(_) => true,
        RunFailureCause::NotAProcedure | RunFailureCause::Refused(_) => !EXCUSES.contains(failure.misfit),
        RunFailureCause::Signalled => false,
    }
}

/// Whether the call reads a datum from the standard input.
pub(super) fn reads_datum(builtin: &Builtin, arguments: &[ConcreteValue]) -> bool {
    arguments.is_empty() && builtin.name == "read"
}

/// Whether the call draws a random number, below a limit that every `random` takes.
pub(super) fn draws_number(builtin: &Builtin, arguments: &[ConcreteValue]) -> bool {
    builtin.leeway == Leeway::Varying
        && builtin.name == "random"
        && matches!(arguments, [ConcreteValue::Integer(1..) | ConcreteValue::Real(f64::MIN_POSITIVE..f64::MAX)])
}

impl TrialInput {
    pub(super) fn rewind(&mut self) {
        self.data.clear();
    }

    pub(super) fn read(&mut self, runtime: &mut Runtime) -> Option<ConcreteValue> {
        let place = Some(self.data.len()).filter(|&place| place < MAX_READS)?;
        let is_number = self.numbers.contains(&place);
        self.data.push(if is_number {
            ConcreteValue::Integer(self.sample)
        } else {
            runtime.symbol(&format!("datum-{place}"))
        });
        self.data.last().copied()
    }

    /// The place in the input that a token stands for.
    pub(super) fn place_of(&self, value: ConcreteValue) -> Option<usize> {
        value.is(Kinds::SYMBOL).then(|| self.data.iter().position(|&it| it == value))?
    }

    /// Nothing, if the call would look at a token.
    pub(super) fn pass(&mut self, builtin: &Builtin, arguments: &[ConcreteValue], runtime: &Runtime) -> Option<()> {
        for (index, &argument) in arguments.iter().enumerate() {
            let Some(place) = self.place_of(argument) else { continue };
            let wanted = builtin.parameter(index)?;
            if Kinds::NUMBER.contains(wanted) {
                self.numbers.push(place);
            }
            let carries = matches!(
                builtin.effect,
                Effect::Makes(_)
                    | Effect::List
                    | Effect::Stores { .. }
                    | Effect::VectorSet
                    | Effect::Tests { true_for: Kinds::EOF, .. }
            );
            let is_blind = carries || builtin.effect.takes_steps() || writes_to_console(builtin, arguments, runtime);
            (wanted == Kinds::ANY && is_blind).then_some(())?;
        }
        Some(())
    }
}
