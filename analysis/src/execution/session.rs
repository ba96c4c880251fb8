//! A REPL's session: each input runs in the store that the earlier ones left.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use schemeflow_syntax::{TextRange, parse, read};
use smol_str::SmolStr;

use super::eval::{Code, Evaluator};
use super::tell::{Places, Teller};
use super::{Ending, RunError, Source, Spot};
use crate::core::ExprId;
use crate::machine::Stop;
use crate::runtime::System;
use crate::runtime::driver::{Driver, Next, Observer};
use crate::runtime::fault::Halt;
use crate::{Host, is_teaching_language};

/// The most `dynamic-wind` exits that may themselves fail while an error is unwound.
const MAX_FAILED_EXITS: usize = 100;

/// A top-level form that has run, and its values as `write` prints them. A definition has none.
pub struct Evaluated {
    pub form: Spot,
    pub values: Vec<String>,
}

pub struct Session {
    evaluator: Evaluator,
    interrupt: Interrupt,
    unwinding: ExprId,
    names: Vec<SmolStr>,
}

impl Session {
    /// The relative paths of an input without a file start at `folder`. Setting `interrupt` stops the input that is
    /// running.
    pub fn new(host: Host, folder: PathBuf, system: Box<dyn System>, interrupt: Arc<AtomicBool>) -> Self {
        let mut evaluator = Evaluator::new(host, folder, system);
        evaluator.store().heed(Arc::clone(&interrupt));
        let unwinding = evaluator.add_unwinding();
        let names = evaluator.add(Code::read(&parse(""), None), None).map(|added| added.names).unwrap_or_default();
        Self { evaluator, interrupt: Interrupt(interrupt), unwinding, names }
    }

    /// The names that an input can use.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(SmolStr::as_str)
    }

    /// Runs the forms in order. It gives an ending unless all of them finish.
    pub fn evaluate(&mut self, source: Source, tell: &mut dyn FnMut(Evaluated)) -> Option<Ending<Spot>> {
        let source = Arc::new(source);
        let at_start = Spot { source: Arc::clone(&source), range: TextRange::default() };
        let text = without_first_line(&source.text).map_err(|message| vec![RunError::at(Some(at_start), message)]);
        let folder = source.path.as_deref().and_then(Path::parent);
        let added = text.and_then(|text| self.evaluator.add(Code::read(&parse(&text), Some(source.clone())), folder));
        let mut added = match added {
            Ok(added) => added,
            Err(errors) => return Some(Ending::Refused(errors)),
        };
        self.names = std::mem::take(&mut added.names);
        for (unit, forms) in &added.units {
            for (index, &form) in forms.iter().enumerate() {
                let values = match self.run(form) {
                    Ok(values) => values,
                    Err(ending) => {
                        _ = (0..MAX_FAILED_EXITS).find(|_| self.run(self.unwinding).is_ok());
                        return Some(ending);
                    }
                };
                let written = |&form: &ExprId| self.evaluator.written_form(form, &added);
                let is_last_part = |own: &Spot| forms[index + 1..].iter().find_map(written).as_ref() != Some(own);
                if let Some(form) = written(&form).filter(|own| unit.library.is_none() && is_last_part(own)) {
                    tell(Evaluated { form, values });
                }
            }
            self.evaluator.note_run(*unit);
        }
        None
    }

    /// Ends the line that the program has begun, so that a prompt does not overwrite it.
    pub fn end_line(&mut self) {
        self.evaluator.store().end_line();
    }

    /// Runs one top-level form. If it re-enters an earlier one, that one's value is its value.
    fn run(&mut self, form: ExprId) -> Result<Vec<String>, Ending<Spot>> {
        let mut interrupt = Interrupt(Arc::clone(&self.interrupt.0));
        self.evaluator.run(form, &mut self.interrupt, |stop, Driver { machine, state, .. }, evaluator| {
            let values = if let Stop::Finished(value) = stop { machine.runtime.results(value) } else { Vec::new() };
            if let Stop::Ended(Halt::OutOfMemory) = stop {
                // Otherwise it would all be kept at the prompt.
                machine.runtime.heap.collect_within(0);
            }
            // A builtin, or the printing of the values, leaves the flag set when it gives way.
            let outcome = match (stop, interrupt.poll()) {
                (Stop::Finished(_), false) => Ok(values),
                (Stop::Finished(_), true) => {
                    Err(Teller(evaluator).ending(Stop::Ended(Halt::Interrupted), machine, state))
                }
                (stop, _) => Err(Teller(evaluator).ending(stop, machine, state)),
            };
            if !outcome.as_ref().is_ok_and(Vec::is_empty) {
                _ = machine.runtime.end_line();
            }
            _ = machine.runtime.flush_ports();
            outcome
        })
    }
}

/// Stops at the end of a top-level form, or when it is set.
struct Interrupt(Arc<AtomicBool>);

impl<'p> Observer<'p> for Interrupt {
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

impl Places for Evaluator {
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

/// The text with a `#lang` or `#!` line blanked, since only a file can start with one.
fn without_first_line(text: &str) -> Result<String, String> {
    let start = text.trim_start_matches('\u{feff}');
    let line = start.lines().next().filter(|line| ["#lang", "#!/", "#! "].iter().any(|it| line.starts_with(it)));
    let mut length = text.len() - start.len() + line.map_or(0, str::len);
    if let Some(language) = read(&parse(line.unwrap_or_default())).0.lang().filter(|_| !is_teaching_language(text)) {
        return Err(format!("`#lang {language}` needs Racket"));
    }
    // Guile's script header runs to a line of its own.
    if line.is_some_and(|line| line.starts_with("#!")) {
        length = text.find("\n!#").map_or(length, |end| end + "\n!#".len());
    }
    Ok(" ".repeat(length) + &text[length..])
}
