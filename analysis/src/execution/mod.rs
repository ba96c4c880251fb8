//! Runs a file or a session's input to its end, and says in the program's own terms how it ended.

mod eval;
mod loads;
mod running;
mod session;
mod tell;

use std::convert::Infallible;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemeflow_syntax::TextRange;

use self::eval::Evaluator;
pub(crate) use self::running::{Running, Saved};
pub use self::session::{Evaluated, Session};
pub(crate) use self::tell::site_of;
use self::tell::{FilePlaces, Teller, Tracer, WrittenPlaces};
use crate::core::ExprId;
use crate::link::Linked;
use crate::machine::Stop;
use crate::runtime::System;
use crate::runtime::driver::{Driver, Next, Observer, Stopped, Unobserved};
use crate::runtime::fault::Halt;
use crate::{Code, FileId, FileRange, Severity, Snapshot};

/// Text to evaluate, and where it comes from.
#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    pub path: Option<PathBuf>,
    pub text: Arc<str>,
    /// Where the text starts in its file, counting from 0.
    pub line: u32,
    pub column: u32,
    /// The caller's own number for an input. A file has that of the input which read it.
    pub id: u32,
}

#[derive(Clone, Debug)]
pub struct Spot {
    pub source: Arc<Source>,
    pub range: TextRange,
}

impl PartialEq for Spot {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && self.range == other.range
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RunOptions {
    /// Write each state to standard error.
    pub trace: bool,
    /// Make the thunks of a by-need call after its operator is evaluated, not before.
    pub postpone_thunks: bool,
    /// Print the value of each of the file's top-level expressions.
    pub shows_values: bool,
}

#[derive(Debug)]
pub enum Ending<Place = FileRange> {
    /// With this exit status.
    Exited(u8),
    /// The program has these syntax errors, so it was not started.
    Refused(Vec<RunError<Place>>),
    Failed(RunError<Place>),
}

#[derive(Clone, Debug)]
pub struct RunError<Place = FileRange> {
    pub message: String,
    pub place: Option<Place>,
    /// The calls that were waiting for a value, innermost first. Tail calls leave no trace.
    pub calls: Vec<TracedCall<Place>>,
    /// How many more were waiting.
    pub omitted_calls: usize,
}

#[derive(Clone, Debug)]
pub struct TracedCall<Place = FileRange> {
    pub place: Place,
    /// The call's text, cut short.
    pub code: String,
    /// How many times in a row it is on the stack.
    pub repeats: usize,
}

impl<Place> RunError<Place> {
    pub(super) fn at(place: Option<Place>, message: String) -> Self {
        Self { message, place, calls: Vec::new(), omitted_calls: 0 }
    }
}

impl Snapshot {
    /// Runs a file's program on the concrete machine.
    pub fn execute(&self, file: FileId, options: RunOptions, mut system: Box<dyn System>) -> Ending {
        let (linked, files) = self.runnable(file);
        let expansion = &linked;
        let errors = self.syntax_errors(expansion, &files);
        if !errors.is_empty() {
            return Ending::Refused(errors);
        }
        let Some(&first) = linked.program.forms.first() else { return Ending::Exited(0) };
        let (places, trace) =
            (FilePlaces { snapshot: self, expansion, added: None }, options.trace.then(|| system.errors()));
        let forms_of = |file| Arc::clone(self.forms(file));
        let mut evaluator = Evaluator::of_program(expansion, &forms_of, options.postpone_thunks, system);
        let conclude = |stop: Stopped, Driver { machine, state, .. }: &mut Driver, evaluator: &Evaluator| {
            let flushed = machine.runtime.flush_ports();
            let ending = Teller(&FilePlaces { added: Some(evaluator), ..places }).ending(stop, machine, state);
            with_flushed_output(ending, flushed)
        };
        match trace {
            Some(trace) => evaluator.run(first, &mut Tracer { teller: Teller(&places), trace, time: 0 }, conclude),
            None if options.shows_values => {
                let is_shown = |form: &ExprId| places.place(*form).is_some_and(|place| place.file == file);
                let forms = linked.program.forms.iter().copied().filter(is_shown).collect();
                evaluator.run(first, &mut ValuesOf(forms), conclude)
            }
            None => evaluator.run(first, &mut Unobserved, conclude),
        }
    }

    fn syntax_errors(&self, expansion: &Linked, files: &[FileId]) -> Vec<RunError> {
        let of_reader = files.iter().flat_map(|&file| {
            let errors = self.parse(file).errors().iter().filter(|error| !error.foreign);
            errors.map(move |error| RunError::at(Some(FileRange { file, range: error.range }), error.message.clone()))
        });
        let problems = expansion.problems.iter();
        let of_expander = problems.filter(|found| found.code == Code::SyntaxError && found.severity == Severity::Error);
        of_reader
            .chain(of_expander.map(|found| RunError::at(Some(self.range(found.first)), found.message.clone())))
            .collect()
    }
}

fn with_flushed_output<Place>(ending: Ending<Place>, flushed: std::io::Result<()>) -> Ending<Place> {
    match (ending, flushed) {
        (Ending::Exited(_), Err(error)) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Ending::Failed(RunError::at(None, format!("the program's output was not all written: {error}")))
        }
        (ending, _) => ending,
    }
}

/// Prints the value of each of these top-level forms, on a line of its own.
struct ValuesOf(FxHashSet<ExprId>);

impl<'p> Observer<'p> for ValuesOf {
    type Objection = Infallible;

    fn before_step(&mut self, driver: &mut Driver<'p>) -> Result<Next, Infallible> {
        let shown = driver.finished_form().filter(|(form, _)| self.0.contains(form));
        let is_closed = shown.is_some_and(|(_, value)| driver.machine.runtime.show(value).is_err());
        Ok(if is_closed { Next::Stop(Stop::Ended(Halt::OutputClosed)) } else { Next::Step(1) })
    }
}
