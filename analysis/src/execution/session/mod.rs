//! A REPL's session: each input runs in the store that the earlier ones left.

mod parts;
mod results;
mod tracing;

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use schemeflow_syntax::{TextSize, parse};
use smol_str::SmolStr;

pub(super) use self::parts::loaded_path;
use self::parts::{InputPart, Kind, SplitInput};
use self::results::Results;
use self::tracing::Tracing;
use super::eval::{EvalScope, Evaluator, Pending, ReadCode};
use super::tell::{Teller, WrittenPlaces};
use super::{Ending, RunError, Source, Spot, with_flushed_output};
use crate::Host;
use crate::core::ExprId;
use crate::machine::Stop;
use crate::runtime::System;
use crate::runtime::driver::{Driver, Next, Observer};
use crate::runtime::fault::Halt;
use crate::runtime::value::ConcreteValue;

/// The most `dynamic-wind` exits that may themselves fail while an error is unwound.
const MAX_FAILED_EXITS: usize = 100;

/// How deeply files may load one another.
const MAX_LOAD_DEPTH: usize = 100;

/// A top-level form that has run, and its values as `write` prints them. A definition has none.
pub struct Evaluated {
    pub form: Spot,
    pub values: Vec<String>,
    /// What later inputs can call each value.
    pub names: Vec<String>,
}

type OrEnding<T = ()> = Result<T, Ending<Spot>>;
type Listener<'a, 'b> = Option<&'a mut (dyn FnMut(Evaluated) + 'b)>;

pub struct Session {
    evaluator: Evaluator,
    interrupt: FormStopper,
    unwinding: ExprId,
    names: Vec<SmolStr>,
    /// A file's run has none.
    results: Option<Results>,
    tracing: Tracing,
    /// Whether the inputs without a file have turned `#!fold-case` on.
    folds_case: bool,
    load_depth: usize,
}

impl Session {
    /// The relative paths of an input without a file start at `folder`. Setting `interrupt` stops the input that is
    /// running.
    pub fn new(host: Host, folder: PathBuf, system: Box<dyn System>, interrupt: Arc<AtomicBool>) -> Self {
        let mut evaluator = Evaluator::new(host, folder, system);
        evaluator.store().heed(Arc::clone(&interrupt));
        let (unwinding, results) = (evaluator.add_unwinding(), Some(Results::default()));
        let (names, tracing, folds_case, load_depth) = Default::default();
        let interrupt = FormStopper(interrupt);
        let mut session = Self { evaluator, interrupt, unwinding, names, results, tracing, folds_case, load_depth };
        _ = session.run_code(ReadCode::read(&parse(""), None), None, None);
        session
    }

    /// Names that an input can use. Each is among those of the first call after it became known.
    pub fn take_names(&mut self) -> impl Iterator<Item = String> + use<> {
        std::mem::take(&mut self.names).into_iter().map(String::from)
    }

    /// These files are read from here and not from the disk, until the next call.
    pub fn set_buffers(&mut self, buffers: Vec<(PathBuf, Arc<str>)>) {
        self.evaluator.files().set_buffers(buffers);
    }

    /// Runs the forms in order, inside the library with this name if there is one. It gives an ending unless all of
    /// them finish.
    pub fn evaluate(
        &mut self,
        source: Source,
        library: Option<&str>,
        tell: &mut dyn FnMut(Evaluated),
    ) -> Option<Ending<Spot>> {
        self.names.clear();
        self.evaluator.files().input_id = source.id;
        let source = Arc::new(source);
        let scope = library.map_or(Ok(EvalScope::Top), |name| self.open_library(name, folder_of(&source)));
        let ending = scope.and_then(|scope| self.within(scope, |this| this.run_source(source, Some(tell)))).err()?;
        _ = (0..MAX_FAILED_EXITS).find(|_| self.run(self.unwinding, false).is_ok());
        if matches!(ending, Ending::Failed(_)) {
            self.end_line();
        }
        Some(ending)
    }

    /// Runs a program that [must load its files late](crate::Snapshot::must_load_late). `tell` hears of its values.
    pub fn run_file(mut self, source: Source, tell: Listener) -> Ending<Spot> {
        self.results = None;
        let ending = self.run_source(Arc::new(source), tell).err().unwrap_or(Ending::Exited(0));
        with_flushed_output(ending, self.evaluator.flush())
    }

    /// Ends the line that the program has begun, so that a prompt does not overwrite it.
    pub fn end_line(&mut self) {
        self.evaluator.store().end_line();
    }

    fn within<T>(&mut self, scope: EvalScope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.enter(scope);
        let result = work(self);
        self.enter(outer);
        result
    }

    fn enter(&mut self, scope: EvalScope) -> EvalScope {
        let outer = self.evaluator.enter(scope);
        self.results.iter().filter(|_| outer != scope).for_each(|results| results.share(&mut self.evaluator));
        outer
    }

    /// Runs the library if it has not run, and gives it a top level that has all of its names.
    fn open_library(&mut self, name: &str, folder: Option<&Path>) -> OrEnding<EvalScope> {
        let refusal =
            |why: &str| Ending::Refused(vec![RunError::at(None, format!("cannot evaluate in {name}: {why}"))]);
        let import = ReadCode::read(&parse(&format!("(import (only {name}))")), None);
        let words = import.imported().ok_or_else(|| refusal("expected a library's name, such as (shop cart)"))?;
        if self.evaluator.running_library(&words).is_none() {
            self.within(EvalScope::Tools, |this| this.run_code(import, folder, None))?;
        }
        let library = self.evaluator.running_library(&words).ok_or_else(|| refusal("it is built in"))?;
        if let Some((body, folder)) = self.evaluator.unopened_body(library) {
            let opening = self.within(EvalScope::Library(library), |this| {
                let pending = this.prepare(body, folder.as_deref())?;
                this.names.extend(this.evaluator.adopt(pending, library));
                Ok(())
            });
            opening.inspect_err(|_| self.evaluator.forget_scope(EvalScope::Library(library)))?;
        }
        Ok(EvalScope::Library(library))
    }

    fn run_source(&mut self, source: Arc<Source>, mut tell: Listener) -> OrEnding {
        let (is_typed, folder) = (source.path.is_none(), folder_of(&source));
        let is_own = |name: &str| self.evaluator.is_own(name);
        let input =
            SplitInput::read(Arc::clone(&source), is_typed && self.folds_case, &is_own).map_err(Ending::Refused)?;
        if is_typed {
            self.folds_case = input.folds_case_at(TextSize::of(&*source.text));
        }
        for InputPart { kind, range } in &input.parts {
            match kind {
                Kind::Tracing { word, names } if !self.evaluator.is_own(word) => self.trace(word, names, &input)?,
                Kind::Load(path) if let Some(loaded) = self.evaluator.source_to_load(path, folder) => {
                    self.run_loaded(loaded, input.spot(*range))?;
                }
                _ => self.run_code(input.code(*range), folder, tell.as_deref_mut())?,
            }
        }
        Ok(())
    }

    fn run_loaded(&mut self, source: Arc<Source>, load: Spot) -> OrEnding {
        if self.load_depth == MAX_LOAD_DEPTH {
            let message = format!("files load one another more than {MAX_LOAD_DEPTH} deep");
            return Err(Ending::Failed(RunError::at(Some(load), message)));
        }
        self.load_depth += 1;
        let outcome = self.run_source(source, None);
        self.load_depth -= 1;
        outcome
    }

    /// Expands the code and runs the libraries that it imports. If one fails, the code's names never come to be.
    fn prepare(&mut self, code: ReadCode, folder: Option<&Path>) -> OrEnding<Pending> {
        let pending = self.evaluator.prepare(code, folder).map_err(Ending::Refused)?;
        for (unit, forms) in &pending.libraries {
            forms.iter().try_for_each(|&form| self.run(form, false).map(drop))?;
            self.evaluator.note_run(*unit);
        }
        Ok(pending)
    }

    fn run_code(&mut self, code: ReadCode, folder: Option<&Path>, mut tell: Listener) -> OrEnding {
        let pending = self.prepare(code, folder)?;
        let mut added = self.evaluator.admit(pending);
        if self.results.is_some() && self.evaluator.scope() != EvalScope::Tools {
            self.names.append(&mut added.names);
        }
        let written: Vec<_> = added.forms.iter().map(|&form| self.evaluator.written_form(form, &added)).collect();
        for (index, (&form, own)) in added.forms.iter().zip(&written).enumerate() {
            let is_last_part = |own: &Spot| written[index + 1..].iter().flatten().next() != Some(own);
            let shown = own.clone().filter(is_last_part).zip(tell.as_mut());
            let (values, raw) = self.run(form, shown.is_some())?;
            let Some((form, tell)) = shown else { continue };
            let names =
                self.results.as_mut().map(|kept| raw.iter().map(|&it| kept.keep(it, &mut self.evaluator)).collect());
            tell(Evaluated { form, values, names: names.unwrap_or_default() });
        }
        self.evaluator.note_run(added.unit);
        Ok(())
    }

    /// Runs one top-level form. If it re-enters an earlier one, that one's value is its value.
    fn run(&mut self, form: ExprId, is_shown: bool) -> OrEnding<(Vec<String>, Vec<ConcreteValue>)> {
        let mut interrupt = FormStopper(Arc::clone(&self.interrupt.0));
        self.evaluator.run(form, &mut self.interrupt, |stop, Driver { machine, state, .. }, evaluator| {
            let (mut texts, mut values) = Default::default();
            if let (&Stop::Finished(value), true) = (&stop, is_shown) {
                let all = if let ConcreteValue::Values(address) = value {
                    machine.runtime.heap.block(address)
                } else {
                    &[value]
                };
                values = Vec::from_iter(all.iter().copied().filter(|&it| it != ConcreteValue::Unspecified));
                texts = machine.runtime.results(value);
            }
            if let Stop::Ended(Halt::OutOfMemory) = stop {
                // Otherwise it would all be kept at the prompt.
                machine.runtime.heap.collect_within(0);
            }
            if !values.is_empty() {
                _ = machine.runtime.end_line();
            }
            _ = machine.runtime.flush_ports();
            // A builtin, or the printing of the values, leaves the flag set when it gives way.
            match (stop, interrupt.poll()) {
                (Stop::Finished(_), false) => Ok((texts, values)),
                (Stop::Finished(_), true) => {
                    Err(Teller(evaluator).ending(Stop::Ended(Halt::Interrupted), machine, state))
                }
                (stop, _) => Err(Teller(evaluator).ending(stop, machine, state)),
            }
        })
    }
}

fn folder_of(source: &Source) -> Option<&Path> {
    source.path.as_deref().and_then(Path::parent).filter(|folder| folder.is_absolute())
}

/// Stops at the end of a top-level form, or when it is set.
struct FormStopper(Arc<AtomicBool>);

impl<'p> Observer<'p> for FormStopper {
    type Objection = Infallible;
    // One step may be a long call of a builtin.
    const POLL_INTERVAL: u64 = 0;

    fn poll(&mut self) -> bool {
        self.0.load(Ordering::Relaxed) && self.0.swap(false, Ordering::Relaxed)
    }

    fn before_step(&mut self, driver: &mut Driver<'p>) -> Result<Next, Infallible> {
        Ok(driver.step_within_form())
    }
}

impl WrittenPlaces for Evaluator {
    type Place = Spot;

    fn place(&self, expr: ExprId) -> Option<Spot> {
        self.spot(expr)
    }

    fn text<'t>(&'t self, place: &'t Spot) -> &'t str {
        &place.source.text[place.range]
    }

    fn undefined(&self, name: &str) -> String {
        format!("`{name}` is not defined")
    }

    fn obstacle(&self, expr: ExprId) -> Option<String> {
        Self::obstacle(self, expr)
    }
}
