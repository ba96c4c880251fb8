//! A file's run that can be stopped, copied and taken up again. It is all that the debugger knows of this folder.

use std::cell::RefCell;
use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::eval::{Evaluator, EvaluatorState, Probe, is_derived};
use super::tell::{FilePlaces, Teller};
use super::{Ending, RunError, Source, Spot, TracedCall, with_flushed_output};
use crate::core::{ExprId, Id, VarId};
use crate::link::Linked;
use crate::machine::Rules;
use crate::runtime::System;
use crate::runtime::driver::{Driver, Observer, Registers, Stopped};
use crate::source_map::{Node, Origin};
use crate::{FileId, FileRange, Snapshot};

pub(crate) struct Running {
    files: StartingProgram,
    evaluator: Evaluator,
    state: Registers,
}

/// The program as it was before it started.
struct StartingProgram {
    snapshot: Snapshot,
    linked: Linked,
    sources: RefCell<FxHashMap<FileId, Arc<Source>>>,
}

/// A run at one moment.
#[derive(Clone)]
pub(crate) struct Saved {
    memory: EvaluatorState,
    state: Registers,
}

impl StartingProgram {
    fn spot(&self, FileRange { file, range }: FileRange) -> Spot {
        let read = || {
            let text = self.snapshot.source(file).cloned().unwrap_or_default();
            Arc::new(Source { path: Some(self.snapshot.path(file).to_owned()), text, line: 0, column: 0, id: 0 })
        };
        Spot { source: Arc::clone(self.sources.borrow_mut().entry(file).or_insert_with(read)), range }
    }

    fn error(&self, RunError { message, place, calls, omitted_calls }: RunError) -> RunError<Spot> {
        let call = |TracedCall { place, code, repeats }| TracedCall { place: self.spot(place), code, repeats };
        let (place, calls) = (place.map(|place| self.spot(place)), calls.into_iter().map(call).collect());
        RunError { message, place, calls, omitted_calls }
    }

    fn ending(&self, ending: Ending) -> Ending<Spot> {
        match ending {
            Ending::Exited(status) => Ending::Exited(status),
            Ending::Refused(errors) => Ending::Refused(errors.into_iter().map(|error| self.error(error)).collect()),
            Ending::Failed(error) => Ending::Failed(self.error(error)),
        }
    }
}

impl Running {
    /// Before the first step, unless there is none to take. Setting `interrupt` stops a builtin that takes long.
    pub(crate) fn start(
        snapshot: Snapshot,
        file: FileId,
        system: Box<dyn System>,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Self, Ending<Spot>> {
        let (linked, read) = snapshot.runnable(file);
        let errors = snapshot.syntax_errors(&linked, &read);
        let files = StartingProgram { snapshot, linked, sources: RefCell::default() };
        if !errors.is_empty() {
            return Err(files.ending(Ending::Refused(errors)));
        }
        let &first = files.linked.program.forms.first().ok_or(Ending::Exited(0))?;
        let forms_of = |file| Arc::clone(files.snapshot.forms(file));
        let mut evaluator = Evaluator::of_program(&files.linked, &forms_of, false, system);
        evaluator.store().heed(interrupt);
        Ok(Self { state: Registers::at(first, evaluator.rules()), files, evaluator })
    }

    pub(crate) fn snapshot(&self) -> &Snapshot {
        &self.files.snapshot
    }

    /// The program without what has been added to it.
    pub(crate) fn linked(&self) -> &Linked {
        &self.files.linked
    }

    pub(crate) fn rules(&self) -> Rules<'_> {
        self.evaluator.rules()
    }

    pub(crate) fn spot_of_node(&self, node: Node) -> Spot {
        self.files.spot(self.files.snapshot.range(node))
    }

    pub(crate) fn spot(&self, expr: ExprId) -> Option<Spot> {
        let origins = &self.files.linked.map.exprs;
        if expr.index() < origins.len() {
            origins[expr].site().map(|node| self.spot_of_node(node))
        } else {
            self.evaluator.spot(expr)
        }
    }

    /// Whether the expander made it only to implement a form.
    pub(crate) fn is_derived(&self, expr: ExprId) -> bool {
        let Linked { program, map, .. } = &self.files.linked;
        if expr.index() < map.exprs.len() { is_derived(program, map, expr) } else { self.evaluator.is_derived(expr) }
    }

    /// Whether the program's text binds it, and not the expander or a macro's template.
    pub(crate) fn is_written(&self, variable: VarId) -> bool {
        let origins = &self.files.linked.map.variables;
        if variable.index() < origins.len() {
            matches!(origins[variable], Origin::Written(_))
        } else {
            self.evaluator.is_written(variable)
        }
    }

    /// The globals that evaluated code can name.
    pub(crate) fn evaluated_globals(&self) -> impl Iterator<Item = (&SmolStr, VarId)> {
        self.evaluator.globals()
    }

    /// The prelude's list of installed exception handlers, if the program has one.
    pub(crate) fn handlers(&self) -> Option<VarId> {
        self.evaluator.prelude_global("%handlers")
    }

    /// Steps until the machine stops for any reason but `eval`.
    pub(crate) fn resume(&mut self, observer: &mut impl for<'p> Observer<'p, Objection = Infallible>) -> Stopped {
        self.evaluator.resume(&mut self.state, observer)
    }

    /// Lends the machine as it stands.
    pub(crate) fn drive<T>(&mut self, work: impl FnOnce(&mut Driver) -> T) -> T {
        self.evaluator.drive(&mut self.state, |driver, _| work(driver))
    }

    /// What to say of a stop at the machine's present state.
    pub(crate) fn ending(&mut self, stop: Stopped) -> Ending<Spot> {
        let StartingProgram { snapshot, linked, .. } = &self.files;
        self.files.ending(self.evaluator.drive(&mut self.state, |Driver { machine, state, .. }, evaluator| {
            Teller(&FilePlaces { snapshot, expansion: linked, added: Some(evaluator) }).ending(stop, machine, state)
        }))
    }

    /// The same, at the end of the run.
    pub(crate) fn finish(&mut self, stop: Stopped) -> Ending<Spot> {
        let flushed = self.drive(|driver| driver.machine.runtime.flush_ports());
        with_flushed_output(self.ending(stop), flushed)
    }

    /// About what a [`Saved`] would take.
    pub(crate) fn bytes(&mut self) -> usize {
        self.evaluator.store().bytes() + size_of_val(&self.state.operands[..])
    }

    pub(crate) fn save(&mut self) -> Saved {
        Saved { memory: self.evaluator.memory(), state: self.state.clone() }
    }

    /// Goes to another moment, and gives the one that it was at.
    pub(crate) fn exchange(&mut self, saved: Saved) -> Saved {
        Saved { memory: self.evaluator.exchange(saved.memory), state: std::mem::replace(&mut self.state, saved.state) }
    }

    /// Adds code in which these names stand for these variables.
    pub(crate) fn add_probe(&mut self, text: &str, variables: FxHashMap<SmolStr, VarId>) -> Result<Probe, String> {
        self.evaluator.add_probe(text, variables)
    }
}
