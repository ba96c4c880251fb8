//! A running program that code can be added to: by `eval` and `load`, or at a prompt.
//!
//! Each input is expanded as a unit of its own, against the names that the earlier ones left.

mod code;
mod environment;
mod files;
mod helpers;
mod image;
mod joining;
mod libraries;
mod probe;
mod replay;
mod scopes;
mod sources;
mod unknowns;

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{Forms, NodeId, parse};
use smol_str::SmolStr;

pub(super) use self::code::ReadCode;
use self::environment::Environment;
use self::files::EvaluatedFiles;
use self::helpers::{Helpers, PieceOrObstacle};
use self::image::Image;
pub(super) use self::joining::is_derived;
use self::joining::{ExpandedUnit, Joiner};
use self::libraries::RunningLibraries;
pub(super) use self::probe::Probe;
use self::replay::Evaluations;
pub(super) use self::replay::EvaluatorState;
pub(super) use self::scopes::EvalScope;
use self::sources::EvalSources;
pub(super) use self::unknowns::is_stuck;
use self::unknowns::{Evaluating, evaluating};
use super::session::loaded_path;
use super::{RunError, Source, Spot};
use crate::core::{ExprId, Id, LambdaId, MAX_PERMISSIONS, VarId};
use crate::expand::{BindingKind, Names, RunningGlobal, TopLevel, Unit, UnitId, expand_input};
use crate::link::{Linked, closure};
use crate::machine::{Control, PendingCall, Rules, Stop};
use crate::runtime::System;
use crate::runtime::concrete::{Concrete, ConcreteStore};
use crate::runtime::driver::{Driver, Next, Observer, Registers, Stopped};
use crate::runtime::fault::Halt;
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;
use crate::source_map::Node;
use crate::{FileId, Host, Severity};

pub(super) struct Evaluator {
    image: Image,
    files: EvaluatedFiles,
    libraries: RunningLibraries,
    /// That of `scope`.
    environment: Environment,
    scope: EvalScope,
    other_scopes: FxHashMap<EvalScope, Environment>,
    evaluations: Evaluations,
    /// `None` only while the machine has it.
    store: Option<ConcreteStore>,
    /// Where relative paths start, in code that has no file.
    folder: PathBuf,
    postpone_thunks: bool,
}

type FormsByUnit = Vec<(UnitId, Vec<ExprId>)>;

/// An input that is expanded, and whose names are not yet known to later ones.
pub(super) struct Pending {
    /// Those that it imports, which have joined the program, each with its forms to run.
    pub(super) libraries: FormsByUnit,
    input: ExpandedUnit,
    readings: FxHashMap<RunningGlobal, PieceOrObstacle>,
}

/// An input that has joined the program, and is yet to run.
pub(super) struct Added {
    pub(super) unit: UnitId,
    pub(super) forms: Vec<ExprId>,
    /// Names that a later input can use.
    pub(super) names: Vec<SmolStr>,
}

/// When code is added.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Moment {
    BetweenRuns,
    DuringRun,
}

impl Evaluator {
    /// For a program that is all inputs.
    pub(super) fn new(host: Host, folder: PathBuf, system: Box<dyn System>) -> Self {
        let (image, libraries, environment, scope, other_scopes, evaluations) = Default::default();
        let (files, store) = (EvaluatedFiles::new(Some(host)), Some(ConcreteStore::new(system)));
        Self {
            image,
            files,
            libraries,
            environment,
            scope,
            other_scopes,
            evaluations,
            store,
            folder,
            postpone_thunks: false,
        }
    }

    pub(super) fn of_program(
        linked: &Linked,
        forms_of: &dyn Fn(FileId) -> Arc<Forms>,
        postpone_thunks: bool,
        system: Box<dyn System>,
    ) -> Self {
        let (program, environment) = match evaluating(linked, forms_of) {
            Some(Evaluating { program, defined, variables }) => {
                let environment = Environment::new(TopLevel::of(&program, &defined), variables);
                (Arc::new(program), environment)
            }
            None => (Arc::clone(&linked.program), Environment::default()),
        };
        let (libraries, scope, other_scopes, evaluations, folder) = Default::default();
        let (image, files, store) = (Image::of(program), EvaluatedFiles::new(None), Some(ConcreteStore::new(system)));
        Self { image, files, libraries, environment, scope, other_scopes, evaluations, store, folder, postpone_thunks }
    }

    pub(super) fn spot(&self, expr: ExprId) -> Option<Spot> {
        self.files.spot((*self.image.sites.get(expr.index())?)?)
    }

    /// The input's top-level form that an expression is part of.
    pub(super) fn written_form(&self, expr: ExprId, input: &Added) -> Option<Spot> {
        let node = (*self.image.sites.get(expr.index())?).filter(|node| node.file == input.unit.file)?;
        let file = self.files.get(input.unit.file);
        let forms = file.code.forms.top_level();
        self.files.spot(Node { id: *forms[..forms.partition_point(|&form| form <= node.id)].last()?, ..node })
    }

    /// Why an added expression cannot be run, if a macro is the reason.
    pub(super) fn obstacle(&self, expr: ExprId) -> Option<String> {
        self.image.obstacles.get(&expr).cloned()
    }

    /// Whether an added variable is bound by the text of its code.
    pub(super) fn is_written(&self, variable: VarId) -> bool {
        self.image.written.contains(variable.index())
    }

    pub(super) fn is_derived(&self, expr: ExprId) -> bool {
        self.image.derived.contains(expr.index())
    }

    pub(super) fn globals(&self) -> impl Iterator<Item = (&SmolStr, VarId)> {
        self.environment.variables()
    }

    pub(super) fn prelude_global(&self, name: &str) -> Option<VarId> {
        self.image.prelude.get(name).copied()
    }

    pub(super) fn store(&mut self) -> &mut ConcreteStore {
        self.store.as_mut().expect("the machine gives it back")
    }

    pub(super) fn files(&mut self) -> &mut EvaluatedFiles {
        &mut self.files
    }

    pub(super) fn flush(&mut self) -> std::io::Result<()> {
        self.with_machine(|machine, _| machine.runtime.flush_ports())
    }

    /// Expands an input, and adds its libraries for [`Self::run`]. Its relative paths start at `folder`.
    pub(super) fn prepare(&mut self, code: ReadCode, folder: Option<&Path>) -> Result<Pending, Vec<RunError<Spot>>> {
        let file = self.files.add_input(code, folder.unwrap_or(&self.folder));
        let pending = self.expand(file, Moment::BetweenRuns)?;
        self.lay_out(pending.libraries.iter().flat_map(|(_, forms)| forms).copied());
        Ok(pending)
    }

    /// Adds the input itself.
    pub(super) fn admit(&mut self, pending: Pending) -> Added {
        let (unit, names) = (pending.input.id, visible_names(&pending.input.unit.names));
        let forms = self.join_input(pending);
        self.lay_out(forms.iter().copied());
        Added { unit, forms, names }
    }

    /// The file of a top-level `load`, unless the expander can take its forms in: it loads no other, and is not just
    /// in the working folder.
    pub(super) fn source_to_load(&self, path: &str, folder: Option<&Path>) -> Option<Arc<Source>> {
        if self.is_own("load") {
            return None;
        }
        let Some((source, forms)) = self.files.loaded(path, folder.unwrap_or(&self.folder)) else {
            return Some(self.files.loaded(path, &self.folder)?.0);
        };
        (0..forms.len() as u32).any(|id| loaded_path(&forms, NodeId(id)).is_some()).then_some(source)
    }

    pub(super) fn note_run(&mut self, unit: UnitId) {
        self.libraries.note_run(unit, &self.files);
    }

    /// Adds a form that leaves every handler, `dynamic-wind` and `parameterize`.
    pub(super) fn add_unwinding(&mut self) -> ExprId {
        let form = self.image.unwinding();
        self.lay_out([form]);
        form
    }

    /// Runs from the start of a top-level form. `conclude` is shown where the machine has stopped.
    pub(super) fn run<O: for<'p> Observer<'p, Objection = Infallible>, T>(
        &mut self,
        form: ExprId,
        observer: &mut O,
        conclude: impl FnOnce(Stopped, &mut Driver, &Self) -> T,
    ) -> T {
        let mut state = Registers::at(form, self.rules());
        self.store().prelude_entry = None;
        let stop = self.resume(&mut state, observer);
        self.drive(&mut state, |driver, this| conclude(stop, driver, this))
    }

    /// Goes on from a state until the machine stops, for any reason but to add code.
    pub(super) fn resume<O: for<'p> Observer<'p, Objection = Infallible>>(
        &mut self,
        state: &mut Registers,
        observer: &mut O,
    ) -> Stopped {
        loop {
            let Ok(stop) = self.drive(state, |driver, _| driver.run(observer));
            match (stop, state.control) {
                (Stop::Ended(Halt::Evaluate { code, is_text, sees_globals }), Control::Apply(call)) => {
                    let entry = self.with_machine(|machine, _| {
                        if machine.in_prelude(call.site) { machine.prelude_entry } else { Some(call.site) }
                    });
                    let thunk = self.next_evaluation(|this| this.add_evaluated(code, is_text, sees_globals));
                    self.store().prelude_entry = entry;
                    state.operands.truncate(state.operands.len() - call.count - 1);
                    state.operands.push(ConcreteValue::Closure(thunk, Address::EMPTY));
                    state.control = Control::Apply(PendingCall { count: 0, ..call });
                }
                (Stop::Ended(Halt::Opaque(site)), _) if self.passes_check(site) => {
                    state.operands.push(ConcreteValue::Unspecified);
                    state.control = Control::Done(site);
                }
                (stop, _) => return stop,
            }
        }
    }

    pub(super) fn rules(&self) -> Rules<'_> {
        Rules { program: &self.image.program, layout: &self.image.layout, postpone_thunks: self.postpone_thunks }
    }

    pub(super) fn drive<T>(&mut self, state: &mut Registers, work: impl FnOnce(&mut Driver, &Self) -> T) -> T {
        let store = self.store.take().expect("nothing else is running");
        let machine = Concrete::over(&self.image.program, &self.image.layout, store);
        let mut driver =
            Driver::new(self.rules(), machine, Registers { operands: std::mem::take(&mut state.operands), ..*state });
        let result = work(&mut driver, self);
        *state = driver.state;
        self.store = Some(driver.machine.into_store());
        result
    }

    fn with_machine<T>(&mut self, look: impl FnOnce(&mut Concrete, &Self) -> T) -> T {
        let store = self.store.take().expect("nothing else is running");
        let mut machine = Concrete::over(&self.image.program, &self.image.layout, store);
        let result = look(&mut machine, self);
        self.store = Some(machine.into_store());
        result
    }

    /// Makes the added code ready to run, with these top-level forms.
    fn lay_out(&mut self, forms: impl IntoIterator<Item = ExprId>) {
        let setup = std::mem::take(&mut self.image.setup);
        self.image.layout.grow(&self.image.program, &Vec::from_iter(setup.iter().copied().chain(forms)));
        setup.iter().for_each(|&form| self.run_aside(form));
        self.evaluations.setups.extend(setup);
    }

    fn run_aside(&mut self, form: ExprId) {
        _ = self.drive(&mut Registers::at(form, self.rules()), |driver, _| driver.run(&mut Aside));
    }

    /// A lambda without parameters that does what `eval` or `load` was given, or raises an error if it cannot.
    fn add_evaluated(&mut self, code: ConcreteValue, is_text: bool, sees_globals: bool) -> LambdaId {
        let code = self.with_machine(|machine, _| match is_text {
            true => Ok(ReadCode::read(&parse(&machine.runtime.displayed(code)), None)),
            false => machine.runtime.code_of(code).map(ReadCode::of_data),
        });
        let shared = (!sees_globals).then(|| std::mem::take(&mut self.environment));
        let added = code.and_then(|code| {
            let file = self.files.add_input(code, &self.folder);
            self.join(file).map_err(|mut errors| errors.swap_remove(0).message)
        });
        shared.into_iter().for_each(|shared| self.environment = shared);
        let forms = match added {
            Ok(units) => {
                units.iter().for_each(|&(unit, _)| self.note_run(unit));
                units.into_iter().flat_map(|(_, forms)| forms).collect()
            }
            Err(message) => vec![self.image.raising(&format!("eval: {message}"))],
        };
        let (thunk, maker) = self.image.thunk(forms.into_iter());
        self.lay_out([maker]);
        thunk
    }

    /// Adds code in the middle of a run. Gives its libraries and then itself, each with its forms.
    fn join(&mut self, file: FileId) -> Result<FormsByUnit, Vec<RunError<Spot>>> {
        let mut pending = self.expand(file, Moment::DuringRun)?;
        let mut units = std::mem::take(&mut pending.libraries);
        units.push((pending.input.id, self.join_input(pending)));
        Ok(units)
    }

    fn expand(&mut self, file: FileId, moment: Moment) -> Result<Pending, Vec<RunError<Spot>>> {
        let errors = self.files.get(file).code.errors.clone();
        if !errors.is_empty() {
            return Err(errors);
        }
        let id = UnitId::top_level(file);
        let (imported, input, readings) = self.with_machine(|machine, this| {
            let Self { image, files, libraries, environment, .. } = this;
            let sources = EvalSources::new(files, libraries, environment, Helpers::new(image, machine));
            let input = Arc::new(expand_input(id, &sources, &environment.names));
            let mut imported = closure(&input.imports, &sources);
            imported.retain(|&id, unit| libraries.unit(id).is_none() || !libraries.has_run(id, unit, files));
            let mut errors = Vec::new();
            for unit in imported.values().chain([&input]) {
                errors.extend(unit.files.iter().flat_map(|&file| files.get(file).code.errors.clone()));
                let problems = unit.placed_problems(&sources).into_iter();
                let problems =
                    problems.filter(|it| it.code == crate::Code::SyntaxError && it.severity == Severity::Error);
                errors.extend(problems.map(|it| RunError::at(files.spot(it.first), it.message)));
            }
            let units: Vec<&Unit> = imported.values().chain([&input]).map(Arc::as_ref).collect();
            errors.extend(this.passed_limit(&units, moment).map(|message| RunError::at(None, message)));
            if !errors.is_empty() {
                return Err(errors);
            }
            let expanded = |(id, unit)| ExpandedUnit::new(id, unit, &sources, files);
            Ok((Vec::from_iter(imported.into_iter().map(expanded)), expanded((id, input)), sources.readings.take()))
        })?;
        let mut joiner = Joiner { image: &mut self.image, libraries: &mut self.libraries, files: &self.files };
        let libraries = imported.into_iter().map(|library| (library.id, joiner.library(library))).collect();
        Ok(Pending { libraries, input, readings })
    }

    fn join_input(&mut self, Pending { input, readings, .. }: Pending) -> Vec<ExprId> {
        input.unit.libraries.iter().for_each(|&library| self.files.declare(library));
        if input.unit.exported.interface.exported_names().next().is_some() && self.scope == EvalScope::Top {
            self.files.keep_world_of(input.id.file);
        }
        let mut joiner = Joiner { image: &mut self.image, libraries: &mut self.libraries, files: &self.files };
        joiner.input(input, readings, &mut self.environment)
    }

    fn passed_limit(&self, units: &[&Unit], moment: Moment) -> Option<String> {
        let known = &self.image.program.permissions;
        let named = units.iter().flat_map(|unit| &unit.program.permissions);
        let new: FxHashSet<&SmolStr> = named.filter(|name| !known.contains(name)).collect();
        match new.iter().min() {
            _ if units.iter().any(|unit| unit.is_lazy) => {
                Some("by-need code runs only as a file: use `schemeflow run`".to_owned())
            }
            // The calls that are waiting have no mark for it.
            Some(name) if moment == Moment::DuringRun => {
                Some(format!("the program itself does not name the permission `{name}`"))
            }
            _ if known.len() + new.len() > MAX_PERMISSIONS => {
                Some(format!("a session may name only {MAX_PERMISSIONS} permissions"))
            }
            _ => None,
        }
    }

    /// An input is expanded before any of it runs, so its first forms may change a helper that its later ones used.
    fn passes_check(&mut self, site: ExprId) -> bool {
        let Some(readings) = self.image.checks.get(&site).cloned() else { return false };
        let changed = self.with_machine(|machine, this| {
            let helpers = Helpers::new(&this.image, machine);
            readings.iter().filter(|(global, old)| helpers.copy_of(*global) != *old).map(|(global, _)| *global).min()
        });
        let Some(changed) = changed else { return true };
        let name = &self.image.program.variables[changed].name;
        let reason = format!("a macro used `{name}` before this input changed it; evaluate the forms one at a time");
        self.image.obstacles.insert(site, reason);
        false
    }
}

fn visible_names(names: &Names) -> Vec<SmolStr> {
    let scopes = std::iter::successors(Some(Names::ROOT), |&scope| names.scopes[scope].parent);
    let bindings = scopes.flat_map(|scope| &names.scopes[scope].bindings).map(|&id| &names.bindings[id]);
    bindings.filter(|binding| binding.kind != BindingKind::Unknown).map(|binding| binding.name.clone()).collect()
}

/// Runs one short form while another run may be waiting, whose values a collection would not see.
struct Aside;

impl<'p> Observer<'p> for Aside {
    type Objection = Infallible;

    fn collect(&mut self, _: &mut Driver<'p>) -> Result<Option<Stopped>, Infallible> {
        Ok(None)
    }

    fn before_step(&mut self, driver: &mut Driver<'p>) -> Result<Next, Infallible> {
        Ok(driver.step_within_form())
    }
}
