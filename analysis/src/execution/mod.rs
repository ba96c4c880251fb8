//! Runs a file to its end, and says in the program's own terms how it ended.

mod eval;
mod link;
mod tell;

use std::sync::Arc;

use self::eval::TopLevel;
use self::tell::Teller;
use crate::core::Layout;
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
}

#[derive(Debug)]
pub enum Ending {
    /// With this exit status.
    Exited(u8),
    /// The program has these syntax errors, so it was not started.
    Refused(Vec<RunError>),
    Failed(RunError),
}

#[derive(Debug)]
pub struct RunError {
    pub message: String,
    pub place: Option<FileRange>,
    /// The calls that were waiting for a value, innermost first. Tail calls leave no trace.
    pub calls: Vec<TracedCall>,
    /// How many more were waiting.
    pub omitted_calls: usize,
}

#[derive(Debug)]
pub struct TracedCall {
    pub place: FileRange,
    /// The call's text, cut short.
    pub code: String,
    /// How many times in a row it is on the stack.
    pub repeats: usize,
}

impl RunError {
    pub(super) fn at(place: Option<FileRange>, message: String) -> Self {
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
        let (mut trace, teller) = (options.trace.then(|| system.errors()), Teller { snapshot: self, expansion });
        let mut layout = Layout::of(&program);
        let mut machine = Concrete::new(&program, &layout, system);
        let mut rules = Rules { program: &program, layout: &layout, postpone_thunks: options.postpone_thunks };
        let Some(mut state) = rules.inject(&mut machine, Address::EMPTY) else { return Ending::Exited(0) };
        let stop = loop {
            let stop = match &mut trace {
                Some(trace) => teller.run_traced(rules, &mut machine, &mut state, trace),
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
            state.operands.truncate(state.operands.len() - call.count - 1);
            state.operands.push(Value::Closure(lambda, Address::EMPTY));
            state.control = Control::Apply(Call { count: 0, ..call });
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
