//! The exact run, and what it takes out of the values that are shown.
//!
//! It makes no code dead: what it does not reach is only not exercised, and keeps the engines' values.

use super::{Facts, Procedure, Subject};
use crate::core::{ExprId, Primitive};
use crate::exact::{self, ExactRun, OpenSites, RunFailure, Scouting, Seen, SeenProcedure, Sightings, Trial};

/// The steps that a run may take, and those that a question waits for.
const EXACT_FUEL: u64 = 12_000_000;
const PROMPT_EXACT_FUEL: u64 = 30_000;

impl Facts {
    pub(crate) fn has_run(&self) -> bool {
        self.trial.get().is_some()
    }

    /// Runs the program, if that has not been done and the engine is `auto`.
    pub(crate) fn run_exactly(&self, scouting: Scouting, poll: &dyn Fn()) {
        if self.prompt_run.get().is_none() {
            self.run.get_or_init(|| if scouting.has_read { ExactRun::Inexact } else { self.run_on(EXACT_FUEL, poll) });
        }
        self.trial.get_or_init(|| {
            let open_order = self.open_order().filter(|_| matches!(self.known_run(), Some(ExactRun::Inexact)))?;
            scouting.confirm(&self.solved.program, self.layout(), open_order, poll)
        });
    }

    /// The same, if it takes no time to speak of.
    pub(crate) fn run_promptly(&self, poll: &dyn Fn()) {
        if self.known_run().is_none()
            && let run @ (ExactRun::Finished(_) | ExactRun::Failed(_) | ExactRun::Inexact) =
                self.run_on(PROMPT_EXACT_FUEL, poll)
        {
            // A longer run would end in the same way, and may be under way on another thread.
            self.prompt_run.get_or_init(|| run);
        }
    }

    fn open_order(&self) -> Option<&OpenSites> {
        self.refinement.as_ref()?.open_order.as_ref()
    }

    fn run_on(&self, fuel: u64, poll: &dyn Fn()) -> ExactRun {
        match self.open_order() {
            Some(open_order) => exact::run(&self.solved.program, self.layout(), open_order, fuel, poll),
            None => ExactRun::Inexact,
        }
    }

    fn known_run(&self) -> Option<&ExactRun> {
        self.run.get().or_else(|| self.prompt_run.get())
    }

    pub(crate) fn sightings(&self) -> Option<&Sightings> {
        if let ExactRun::Finished(sightings) = self.known_run()? { Some(sightings) } else { None }
    }

    pub(crate) fn run_failure(&self) -> Option<&RunFailure> {
        if let ExactRun::Failed(failure) = self.known_run()? { Some(failure) } else { None }
    }

    pub(crate) fn failed_trial(&self) -> Option<&Trial> {
        self.trial.get()?.as_ref()
    }

    /// All that the subject ever is, if the run finished and gave it a value.
    pub(super) fn seen(&self, subject: Subject) -> Option<&Seen> {
        let sightings = self.sightings()?;
        let seen = match subject {
            Subject::Expr(expr) => &sightings.exprs[expr],
            Subject::Variable(variable) => &sightings.variables[variable],
        };
        seen.as_deref().filter(|seen| !seen.kinds.is_empty())
    }

    /// Whether the run finished, and saw the expression give a value.
    pub(crate) fn was_finished(&self, expr: ExprId) -> bool {
        self.seen(Subject::Expr(expr)).is_some()
    }

    /// Whether the run saw this procedure. The prelude's closures stand for continuations too.
    pub(super) fn is_among(&self, procedure: Procedure, seen: &Seen) -> bool {
        seen.procedures.iter().any(|&callable| match (callable, procedure) {
            (SeenProcedure::Lambda(lambda), Procedure::Continuation(_)) => self.program().lambdas[lambda].in_prelude,
            _ => Procedure::from(callable) == procedure,
        })
    }
}

impl From<SeenProcedure> for Procedure {
    fn from(callable: SeenProcedure) -> Self {
        match callable {
            SeenProcedure::Lambda(lambda) => Self::Lambda(lambda),
            SeenProcedure::Primitive(Primitive::Builtin(builtin)) => Self::Builtin(builtin),
            SeenProcedure::Primitive(Primitive::Record(procedure)) => Self::Record(procedure),
        }
    }
}
