//! A REPL's session: each input is expanded after what the earlier ones declared, and runs in the store they left.

mod history;
mod image;
mod script;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Datum, TextRange, parse, read};
use smol_str::SmolStr;

use self::history::{FormId, History, Written};
use self::image::{Image, Pending};
use self::script::{Input, Script, symbols};
use super::link::lambda_of;
use super::tell::Teller;
use super::{Ending, RunError, call_instead};
use crate::core::{Constant, Expr, ExprId, LambdaId, Layout, MAX_PERMISSIONS};
use crate::link::Linked;
use crate::machine::{Control, Rules, State, Stop};
use crate::runtime::System;
use crate::runtime::concrete::{Concrete, Store, advance};
use crate::runtime::fault::Halt;
use crate::runtime::heap::Address;
use crate::{Code, FileId, Host, Severity, is_teaching_language};

/// Brings in the part of the prelude that unwinds after an error.
const FIRST_INPUT: &str = "(list exit with-exception-handler)";
/// The most `dynamic-wind` exits that may themselves fail while an error is unwound.
const MAX_FAILED_EXITS: usize = 100;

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

/// An input that has joined the program.
struct Added {
    pending: Vec<Pending>,
    forms: Vec<(FormId, TextRange)>,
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
        let Added { pending, forms } = match self.add(&source) {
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
            if let Some(&(_, range)) = forms.iter().find(|(id, _)| is_last_part && Some(*id) == form.written) {
                tell(Evaluated { form: Spot { source: source.clone(), range }, values });
            }
            self.image.library_forms_run.extend(form.of_library);
        }
        None
    }

    fn add(&mut self, source: &Arc<Source>) -> Result<Added, Vec<RunError<Spot>>> {
        let refusal = |range, message: String| RunError::at(Some(Spot { source: source.clone(), range }), message);
        let code = without_first_line(&source.text).map_err(|message| vec![refusal(TextRange::default(), message)])?;
        let parsed = parse(&code);
        let errors = parsed.errors().iter().filter(|error| !error.foreign);
        let errors: Vec<_> = errors.map(|error| refusal(error.range, error.message.clone())).collect();
        if !errors.is_empty() {
            return Err(errors);
        }
        let (forms, spans) = read(&parsed);
        let folder = &source.path.as_deref().and_then(Path::parent).unwrap_or(&self.folder).to_owned();
        let number = |&node| {
            self.form_count += 1;
            Written { id: FormId(self.form_count), node, forms: &forms, spans: &spans, text: &code, folder }
        };
        let written: Vec<Written> = forms.top_level().iter().map(number).collect();
        let reads_files = written.iter().any(Written::reads_files);
        if reads_files {
            self.files_read.iter().for_each(|path| self.host.file_changed(path));
            self.host.names_changed();
        }
        let mut history = self.history.clone();
        written.iter().for_each(|form| history.make_way_for(form));
        let starts = written.iter().map(|form| (spans.range(form.node).start(), form.id)).collect();
        let input = Input { source, code: &code, starts, folder };

        let mut script = self.expand(&history, &input, symbols(&forms));
        let (linked, files) = script.link();
        self.files_read.extend(files.iter().map(|&file| script.snapshot.path(file).to_owned()));
        let mut errors = self.errors(&script, &linked, if reads_files { &files } else { &[] });
        for form in &written {
            let missing = form.loaded_path().filter(|path| !script.finds(path));
            errors
                .extend(missing.map(|path| refusal(spans.range(form.node), format!("cannot find the file {path:?}"))));
        }
        let (file, macro_uses) = (script.file, script.macro_uses());
        let pending = errors.is_empty().then(|| {
            self.names = script.top_level_bindings().map(|binding| binding.name.clone()).collect();
            self.image.add(&script, &linked)
        });
        drop(script);
        self.host.set_buffer(file, None);
        let pending = pending.ok_or(errors)?;
        for form in &written {
            let head = if let Datum::List(items) = forms.get(form.node) { items.first() } else { None };
            history.record(form, head.is_some_and(|&head| macro_uses.contains(&spans.range(head).start())));
        }
        self.history = history;
        Ok(Added { pending, forms: written.iter().map(|form| (form.id, spans.range(form.node))).collect() })
    }

    /// Declares the variables that the input mentions, and then any that its macros do or that nothing defines yet.
    fn expand<'s>(&mut self, history: &History, input: &Input, mentioned: impl Iterator<Item = &'s SmolStr>) -> Script {
        let declared: String = history.declarations.iter().flat_map(|it| [it.text.as_str(), "\n"]).collect();
        let declared = read(&parse(&declared)).0;
        let mut variables: FxHashSet<SmolStr> =
            mentioned.filter(|it| history.variables.contains(*it)).cloned().collect();
        variables.extend(symbols(&declared).filter(|it| history.variables.contains(*it)).cloned());
        let script = Script::expand(&mut self.host, history, &Vec::from_iter(variables.clone()), input);
        let undefined = script.undefined_names();
        if undefined.is_empty() {
            return script;
        }
        drop(script);
        Script::expand(&mut self.host, history, &Vec::from_iter(variables.into_iter().chain(undefined)), input)
    }

    /// Why the input cannot run: its own syntax errors, and those of `files`.
    fn errors(&self, script: &Script, linked: &Linked, files: &[FileId]) -> Vec<RunError<Spot>> {
        let counts = |file: FileId| file == script.file || files.contains(&file);
        let of_reader = files.iter().flat_map(|&file| {
            let errors = script.snapshot.parse(file).errors().iter().filter(|error| !error.foreign);
            errors.map(move |error| RunError::at(script.spot_in(file, error.range), error.message.clone()))
        });
        let problems =
            linked.problems.iter().filter(|it| it.code == Code::SyntaxError && it.severity == Severity::Error);
        let of_expander = problems.filter(|it| counts(it.first.file));
        let of_expander =
            of_expander.filter_map(|it| Some(RunError::at(Some(script.spot(it.first)?), it.message.clone())));
        let known = &self.image.program.permissions;
        let permissions = known.len() + linked.program.permissions.iter().filter(|it| !known.contains(it)).count();
        let of_limits = [
            script.unit.is_lazy.then(|| "by-need code runs only as a file: use `schemeflow run`".to_owned()),
            (permissions > MAX_PERMISSIONS).then(|| format!("a session may name only {MAX_PERMISSIONS} permissions")),
        ];
        of_reader.chain(of_expander).chain(of_limits.into_iter().flatten().map(|it| RunError::at(None, it))).collect()
    }

    /// Runs one top-level form. If it re-enters an earlier one, that one's value is its value.
    fn run(&mut self, form: ExprId, layout: &mut Layout) -> Result<Vec<String>, Ending<Spot>> {
        let (env, kont, marks) = (Address::EMPTY, Address::EMPTY, layout.all_permissions);
        let mut state = State { control: Control::Eval(form), env, operands: Vec::new(), marks, kont };
        loop {
            let store = self.store.take().expect("no other form is running");
            let mut machine = Concrete::over(&self.image.program, layout, store);
            let rules = Rules { program: &self.image.program, layout, postpone_thunks: false };
            let stop = loop {
                if let (Control::Done(expr), Some(&value)) = (state.control, state.operands.last())
                    && layout.places[expr].parent.is_none()
                    && !layout.places[expr].is_tail
                {
                    break Stop::Finished(value);
                }
                if self.interrupt.load(Ordering::Relaxed) && self.interrupt.swap(false, Ordering::Relaxed) {
                    break Stop::Ended(Halt::Interrupted);
                }
                if let Err(stop) = advance(rules, &mut machine, &mut state) {
                    break stop;
                }
            };
            if let (&Stop::Ended(Halt::Evaluate { source, sees_globals }), Control::Apply(call)) =
                (&stop, state.control)
            {
                let text = machine.runtime.displayed(source);
                self.store = Some(machine.into_store());
                let lambda = self.add_evaluated(text, sees_globals);
                *layout = Layout::of(&self.image.program);
                call_instead(&mut state, call, lambda);
                continue;
            }
            let outcome = match stop {
                Stop::Finished(value) => Ok(machine.runtime.results(value)),
                stop => Err(Teller(&self.image).ending(stop, &machine, &state)),
            };
            if !outcome.as_ref().is_ok_and(Vec::is_empty) {
                _ = machine.runtime.end_line();
            }
            _ = machine.runtime.flush_ports();
            self.store = Some(machine.into_store());
            return outcome;
        }
    }

    /// Ends the line that the program has begun, so that a prompt does not overwrite it.
    pub fn end_line(&mut self) {
        self.store.iter_mut().for_each(Store::end_line);
    }

    /// A lambda that does what the argument of `eval` or `load` says.
    fn add_evaluated(&mut self, text: String, sees_globals: bool) -> LambdaId {
        if !sees_globals {
            return self.image.top.add(Arc::make_mut(&mut self.image.program), &text, false);
        }
        match self.add(&Arc::new(Source { path: None, text: text.into(), line: 0, column: 0 })) {
            Ok(Added { pending, .. }) => {
                self.image.library_forms_run.extend(pending.iter().filter_map(|form| form.of_library));
                lambda_of(Arc::make_mut(&mut self.image.program), pending.iter().map(|form| form.expr).collect())
            }
            Err(errors) => self.image.top.add_error(Arc::make_mut(&mut self.image.program), &errors[0].message),
        }
    }

    /// Leaves every handler, `dynamic-wind` and `parameterize` that an input was inside when it stopped.
    fn unwind(&mut self) {
        let global = |name: &str| self.image.top.prelude_globals.get(name).copied();
        let (Some(handlers), Some(rewind)) = (global("%handlers"), global("%rewind")) else { return };
        let program = Arc::make_mut(&mut self.image.program);
        let null = Expr::Constant(program.intern(Constant::Null));
        let [target, value, operator] = [null.clone(), null, Expr::Variable(rewind)].map(|it| program.exprs.push(it));
        let steps = [
            Expr::Call { operator, operands: [target].into() },
            Expr::Set { variable: handlers, value, yields_old: false },
        ];
        let steps = steps.map(|step| program.exprs.push(step));
        let form = program.exprs.push(Expr::Sequence(steps.into()));
        program.forms.push(form);
        let mut layout = Layout::of(program);
        _ = (0..MAX_FAILED_EXITS).find(|_| self.run(form, &mut layout).is_ok());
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
