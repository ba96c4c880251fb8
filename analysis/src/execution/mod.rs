//! Runs a file or a session's input to its end, and says in the program's own terms how it ended.

mod eval;
mod link;
mod session;
mod tell;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::eval::TopLevel;
pub use self::session::{Evaluated, Session, Source, Spot};
use self::tell::{FilePlaces, Places, Teller};
use crate::core::{ExprId, LambdaId, Layout};
use crate::link::Linked;
use crate::machine::{Call, Control, Rules, StateOf, Stop};
use crate::runtime::System;
use crate::runtime::concrete::{Concrete, advance};
use crate::runtime::fault::Halt;
use crate::runtime::heap::Address;
use crate::runtime::value::Value;
use crate::{Code, FileId, FileRange, Severity, Snapshot};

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

#[derive(Debug)]
pub struct RunError<Place = FileRange> {
    pub message: String,
    pub place: Option<Place>,
    /// The calls that were waiting for a value, innermost first. Tail calls leave no trace.
    pub calls: Vec<TracedCall<Place>>,
    /// How many more were waiting.
    pub omitted_calls: usize,
}

#[derive(Debug)]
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
        let (mut program, mut top_level) = TopLevel::of(expansion, &|file| Arc::clone(self.forms(file)));
        let places = FilePlaces { snapshot: self, expansion };
        let (mut trace, teller) = (options.trace.then(|| system.errors()), Teller(&places));
        let is_shown = |form: &ExprId| places.place(*form).is_some_and(|place| place.file == file);
        let shown: FxHashSet<ExprId> = linked.program.forms.iter().copied().filter(is_shown).collect();
        let mut layout = Layout::of(&program);
        let mut machine = Concrete::new(&program, &layout, system);
        let mut rules = Rules { program: &program, layout: &layout, postpone_thunks: options.postpone_thunks };
        let Some(mut state) = rules.inject(&mut machine, Address::EMPTY) else { return Ending::Exited(0) };
        let stop = loop {
            let stop = match &mut trace {
                Some(trace) => teller.run_traced(rules, &mut machine, &mut state, trace),
                None if options.shows_values => run_showing(rules, &mut machine, &mut state, &shown),
                None => run_until_stop(rules, &mut machine, &mut state),
            };
            let (&Stop::Ended(Halt::Evaluate { source, sees_globals }), Control::Apply(call)) = (&stop, state.control)
            else {
                break stop;
            };
            let entry = if machine.in_prelude(call.site) { machine.prelude_entry } else { Some(call.site) };
            let (source, store) = (machine.runtime.displayed(source), machine.into_store());
            let lambda = top_level.add(Arc::make_mut(&mut program), &source, sees_globals);
            layout = Layout::of(&program);
            machine = Concrete::over(&program, &layout, store);
            machine.prelude_entry = entry;
            rules = Rules { program: &program, layout: &layout, postpone_thunks: options.postpone_thunks };
            call_instead(&mut state, call, lambda);
        };
        let flushed = machine.runtime.flush_ports();
        match (teller.ending(stop, &machine, &state), flushed) {
            (Ending::Exited(_), Err(error)) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                Ending::Failed(RunError::at(None, format!("the program's output was not all written: {error}")))
            }
            (ending, _) => ending,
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

fn run_until_stop<'p>(
    rules: Rules,
    machine: &mut Concrete<'p>,
    state: &mut StateOf<Concrete<'p>>,
) -> Stop<Value, Halt> {
    loop {
        if let Err(stop) = advance(rules, machine, state) {
            return stop;
        }
    }
}

/// Prints the value of each of these top-level forms, on a line of its own.
fn run_showing<'p>(
    rules: Rules,
    machine: &mut Concrete<'p>,
    state: &mut StateOf<Concrete<'p>>,
    forms: &FxHashSet<ExprId>,
) -> Stop<Value, Halt> {
    loop {
        if let (Control::Done(expr), Some(&value)) = (state.control, state.operands.last())
            && rules.layout.places[expr].parent.is_none()
            && forms.contains(&expr)
            && machine.runtime.show(value).is_err()
        {
            return Stop::Ended(Halt::OutputClosed);
        }
        if let Err(stop) = advance(rules, machine, state) {
            return stop;
        }
    }
}

/// Turns the call of `eval` or `load` into one of the lambda that holds its source.
fn call_instead(state: &mut StateOf<Concrete>, call: Call, lambda: LambdaId) {
    state.operands.truncate(state.operands.len() - call.count - 1);
    state.operands.push(Value::Closure(lambda, Address::EMPTY));
    state.control = Control::Apply(Call { count: 0, ..call });
}
