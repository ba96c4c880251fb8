//! A REPL's session: each input is expanded after what the earlier ones declared, and runs in the store they left.

mod adding;
mod history;
mod image;
mod running;
mod script;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashSet;
use schemeflow_syntax::TextRange;
use smol_str::SmolStr;

use self::adding::Added;
use self::history::History;
use self::image::Image;
use super::Ending;
use crate::Host;
use crate::core::Layout;
use crate::runtime::System;
use crate::runtime::concrete::Store;

/// Brings in the part of the prelude that unwinds after an error.
const FIRST_INPUT: &str = "(list exit with-exception-handler)";

/// Text to evaluate, and where it comes from.
#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    pub path: Option<PathBuf>,
    pub text: Arc<str>,
    /// Where the text starts in its file, counting from 0.
    pub line: u32,
    pub column: u32,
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

/// A top-level form that has run, and its values as `write` prints them. A definition has none.
pub struct Evaluated {
    pub form: Spot,
    pub values: Vec<String>,
}

pub struct Session {
    host: Host,
    /// Where the relative paths of an input without a file start.
    folder: PathBuf,
    interrupt: Arc<AtomicBool>,
    history: History,
    image: Image,
    /// `None` only while a form runs.
    store: Option<Store>,
    form_count: u32,
    files_read: FxHashSet<PathBuf>,
    names: Vec<SmolStr>,
}

impl Session {
    /// Setting `interrupt` stops the input that is running.
    pub fn new(host: Host, folder: PathBuf, system: Box<dyn System>, interrupt: Arc<AtomicBool>) -> Self {
        let (history, image, files_read, names) = Default::default();
        let store = Some(Store::new(system));
        let mut session = Self { host, folder, interrupt, history, image, store, form_count: 0, files_read, names };
        session.evaluate(Source { path: None, text: FIRST_INPUT.into(), line: 0, column: 0 }, &mut |_| {});
        session
    }

    /// The names that an input can use.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().chain(&self.history.variables).map(SmolStr::as_str)
    }

    /// Runs the forms in order. It gives an ending unless all of them finish.
    pub fn evaluate(&mut self, source: Source, tell: &mut dyn FnMut(Evaluated)) -> Option<Ending<Spot>> {
        let source = Arc::new(source);
        let Added { pending, ranges } = match self.add(&source) {
            Ok(added) => added,
            Err(errors) => return Some(Ending::Refused(errors)),
        };
        Arc::make_mut(&mut self.image.program).forms.extend(pending.iter().map(|form| form.expr));
        let mut layout = Layout::of(&self.image.program);
        for (index, form) in pending.iter().enumerate() {
            let values = match self.run(form.expr, &mut layout) {
                Ok(values) => values,
                Err(ending) => {
                    self.unwind();
                    return Some(ending);
                }
            };
            let is_last_part = pending.get(index + 1).is_none_or(|next| next.written != form.written);
            if let Some(&range) = form.written.filter(|_| is_last_part).and_then(|id| ranges.get(&id)) {
                tell(Evaluated { form: Spot { source: source.clone(), range }, values });
            }
            self.image.library_forms_run.extend(form.of_library);
        }
        None
    }

    /// Ends the line that the program has begun, so that a prompt does not overwrite it.
    pub fn end_line(&mut self) {
        self.store.iter_mut().for_each(Store::end_line);
    }
}
