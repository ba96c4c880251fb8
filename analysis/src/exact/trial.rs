//! Runs of a program that reads data or draws random numbers, on samples that we make up.
//!
//! Each is a run that the program really has. A datum starts as a token that the program may only carry about. Once
//! the program demands a number of it, the run starts again with a sample in its place.

use std::sync::Arc;

use super::choices::writes_to_console;
use super::{ExactRun, MAX_EXACT_EXPRESSIONS, OpenSites, RunFailure, RunFailureCause, in_every_order};
use crate::builtins::{Builtin, Effect, Kinds, Leeway};
use crate::core::{Expr, Layout, Program};
use crate::runtime::Runtime;
use crate::runtime::value::ConcreteValue;

/// Small, so that the runs are short, and clear of the base cases.
const SAMPLES: [i64; 2] = [5, 7];
const SAMPLE_FUEL: u64 = 200_000;
const MAX_READS: usize = 8;
const READ: &str = "read";
const RANDOM: &str = "random";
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

/// What the first sample does in the written order. That needs nothing of the solver, and clears most programs.
#[derive(Default)]
pub(crate) struct Scouting {
    /// Then the program has no exact run.
    pub(crate) has_read: bool,
    /// The input on which it failed.
    suspect: Option<TrialInput>,
}

/// Whether the program so much as names a way to get a sample.
pub(crate) fn may_take_samples(program: &Program) -> bool {
    let takes_one = |expr: &Expr| matches!(expr, Expr::Builtin(id) if matches!(id.get().name, READ | RANDOM));
    program.exprs.len() <= MAX_EXACT_EXPRESSIONS && program.exprs.iter().any(|(_, expr)| takes_one(expr))
}

impl Scouting {
    pub(crate) fn of(program: &Arc<Program>, layout: &Layout, poll: &dyn Fn()) -> Self {
        let mut input = TrialInput { sample: SAMPLES[0], ..TrialInput::default() };
        let has_failed = input.failure(program, layout, &OpenSites::default(), poll).is_some();
        let has_read = !input.data.is_empty();
        Self { has_read, suspect: (has_failed && (has_read || input.has_drawn)).then_some(input) }
    }

    /// A failure that every sample leads to in every order, and that unsuitable input would not explain.
    pub(crate) fn confirm(
        self,
        program: &Arc<Program>,
        layout: &Layout,
        open_order: &OpenSites,
        poll: &dyn Fn(),
    ) -> Option<Trial> {
        let mut input = self.suspect?;
        let failure = input.failure(program, layout, open_order, poll)?;
        let sample = (!input.numbers.is_empty()).then_some(input.sample);
        let fails_alike = |&sample: &i64| {
            let other = TrialInput { sample, ..input.clone() }.failure(program, layout, open_order, poll);
            other.is_some_and(|it| it.site == failure.site)
        };
        (sample.is_none() || SAMPLES[1..].iter().all(fails_alike)).then_some(Trial {
            failure,
            sample,
            has_drawn: input.has_drawn,
        })
    }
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
    arguments.is_empty() && builtin.name == READ
}

/// Whether the call draws a random number, below a limit that every `random` takes.
pub(super) fn draws_number(builtin: &Builtin, arguments: &[ConcreteValue]) -> bool {
    builtin.leeway == Leeway::Varying
        && builtin.name == RANDOM
        && matches!(arguments, [ConcreteValue::Integer(1..) | ConcreteValue::Real(f64::MIN_POSITIVE..f64::MAX)])
}

impl TrialInput {
    /// Starts again for each number that the program turns out to demand.
    fn failure(
        &mut self,
        program: &Arc<Program>,
        layout: &Layout,
        open_order: &OpenSites,
        poll: &dyn Fn(),
    ) -> Option<Box<RunFailure>> {
        let mut fuel = SAMPLE_FUEL;
        loop {
            let known = self.numbers.len();
            match in_every_order(program, layout, open_order, Some(self), &mut fuel, poll) {
                ExactRun::Failed(failure) => return is_mistake(&failure).then_some(failure),
                _ if self.numbers.len() == known => return None,
                _ => {}
            }
        }
    }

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
