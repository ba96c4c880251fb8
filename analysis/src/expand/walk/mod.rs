//! The walk over one unit's code.
//!
//! A body or top level is expanded in two passes: one finds its definitions, the next expands its expressions.

mod binding;
mod body;
mod expression;
mod forms;
mod input;
mod macros;
mod modules;
mod opaque;
mod placement;
mod prelude;
mod problems;
mod redefinition;
mod reuse;
mod staging;
mod unbound;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bumpalo::Bump;
use indexmap::IndexMap;
use input::SessionInput;
use modules::Modules;
pub(crate) use modules::{is_built_in, standard_name};
use opaque::{ImportedUses, MayAssign};
pub(crate) use prelude::{add_prelude, is_prelude_global};
use redefinition::Redefinitions;
pub(crate) use reuse::Reusable;
use reuse::{Reuse, Watched};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;
use staging::Staging;

use super::build::CoreBuilder;
use super::definitions::Definitions;
use super::interface::{Exporter, Imports, Loader, Macros, UnitId};
use super::limits::{ExpansionBudget, WhyUnexpanded};
use super::names::{BindingId, Names, ScopeId};
use super::questions::SourceRecorder;
use super::reader::Labels;
use super::scopes::{Form, Ident, Name, NameEnv, Syntax, SyntaxShape};
use super::sources::{DeclaredImports, Sources};
use super::steps::{ExpansionTexts, MacroSteps};
use super::top_level::TopLevel;
use super::unit::{External, Unit};
use super::usage::{NameUsage, UsageReporter};
use crate::core::{Permissions, Program, RecordTypeId, VarId};
use crate::findings::{Code, Finding};
use crate::source_map::{Node, Origin, SourceMap};
use crate::worlds::World;

/// How often expansion may start over before it gives up on macros.
const MAX_ATTEMPTS: usize = 5;

/// Identifiers to spell otherwise.
pub(crate) type Renaming = FxHashMap<Node, SmolStr>;

/// Expands a unit with all that it includes and loads. `poll` is called often.
pub(crate) fn expand(unit: UnitId, sources: &dyn Sources, renamed: &Renaming, poll: &dyn Fn()) -> Unit {
    settle(unit, sources, renamed, ExpandedFor::Analysis, poll, |expander| expander.finish().0)
}

/// The same where nobody will ask which names are in scope, so that it may leave out imports that nothing spells.
pub(crate) fn expand_for_batch(unit: UnitId, sources: &dyn Sources, poll: &dyn Fn()) -> Unit {
    settle(unit, sources, &Renaming::default(), ExpandedFor::Batch, poll, |expander| expander.finish().0)
}

/// The same for a unit that may be edited. It copies what it can from the `earlier` expansion.
pub(crate) fn expand_again(
    unit: UnitId,
    sources: &dyn Sources,
    earlier: Option<(&Unit, &Reusable)>,
    poll: &dyn Fn(),
) -> (Unit, Option<Reusable>) {
    let recorder = SourceRecorder::new(sources);
    let purpose = ExpandedFor::Editing(&recorder, earlier);
    let (unit, definitions) =
        settle(unit, &recorder, &Renaming::default(), purpose, poll, |expander| expander.finish());
    let questions = recorder.into_questions(&unit.files);
    (unit, definitions.map(|definitions| Reusable { definitions, questions }))
}

/// Expands an input to a REPL or to `eval`, after the earlier ones. It keeps the standard names whatever it imports.
pub(crate) fn expand_input(unit: UnitId, sources: &dyn Sources, earlier: &TopLevel) -> Unit {
    let renamed = Renaming::default();
    // It inherits only the names that it meets, so that its cost does not grow with the inputs before it.
    let mut wanted: FxHashSet<SmolStr> = sources.forms(unit.file).symbols().cloned().collect();
    for _ in 0..MAX_ATTEMPTS {
        let expanded =
            settle(unit, sources, &renamed, ExpandedFor::Input(&earlier.part(&wanted)), &|| {}, |expander| {
                let count = wanted.len();
                wanted.extend(expander.env.spellings().filter(|name| earlier.knows(name)).map(SmolStr::new));
                (wanted.len() == count).then(|| expander.finish().0)
            });
        if let Some(expanded) = expanded {
            return expanded;
        }
    }
    settle(unit, sources, &renamed, ExpandedFor::Input(earlier), &|| {}, |expander| expander.finish().0)
}

/// The text that uses of macros give, after one step or after all. `choose` picks among the written uses, in order.
pub(crate) fn expansion_texts(
    unit: UnitId,
    sources: &dyn Sources,
    choose: &dyn Fn(&[Node]) -> Vec<Node>,
    is_full: bool,
    poll: &dyn Fn(),
) -> ExpansionTexts {
    settle(unit, sources, &Renaming::default(), ExpandedFor::Display, poll, |Expander { steps, env, core, .. }| {
        steps.texts(&choose(&steps.written_uses()), is_full, &env, &core.program)
    })
}

/// Starts over each time that a macro use passes a limit, so that nothing of what it wrote remains.
fn settle<T>(
    unit: UnitId,
    sources: &dyn Sources,
    renamed: &Renaming,
    mut purpose: ExpandedFor,
    poll: &dyn Fn(),
    conclude: impl FnOnce(Expander) -> T,
) -> T {
    let (mut refusals, mut attempts) = (Refusals::default(), 0);
    loop {
        refusals.is_total = attempts + 1 == MAX_ATTEMPTS;
        let arena = Bump::new();
        let mut expander = Expander::new(ExpansionTask { unit, sources, renamed, refusals: &refusals }, &arena, poll);
        expander.records_steps = matches!(purpose, ExpandedFor::Display);
        expander.abridges_imports = matches!(purpose, ExpandedFor::Batch);
        expander.input.earlier = if let ExpandedFor::Input(earlier) = purpose { Some(earlier) } else { None };
        if let (ExpandedFor::Editing(recorder, earlier), 0) = (purpose, attempts) {
            expander.expect_edits(recorder, earlier);
        }
        expander.walk_unit();
        let thorough = match purpose {
            ExpandedFor::Editing(recorder, _) if expander.reuse.has_failed => {
                Some(ExpandedFor::Editing(recorder, None))
            }
            ExpandedFor::Batch if expander.lacks_imports() => Some(ExpandedFor::Analysis),
            _ => None,
        };
        if let Some(thorough) = thorough {
            purpose = thorough;
            continue;
        }
        attempts += 1;
        expander.find_changing_helpers();
        if expander.newly_refused.is_empty() && expander.staging.changing_helpers.is_empty() || refusals.is_total {
            return conclude(expander);
        }
        let Expander { newly_refused, staging: Staging { changing_helpers, .. }, .. } = { expander };
        refusals.uses.extend(newly_refused);
        refusals.changing_helpers.extend(changing_helpers);
    }
}

/// The libraries that a library's or module's declarations import. No interface is needed to find them.
pub(crate) fn declared_imports(unit: UnitId, sources: &dyn Sources, poll: &dyn Fn()) -> DeclaredImports {
    let (arena, refusals, renamed) = (Bump::new(), Refusals::default(), Renaming::default());
    let expander = Expander::new(ExpansionTask { unit, sources, renamed: &renamed, refusals: &refusals }, &arena, poll);
    if unit.library.is_some() {
        DeclaredImports { early: expander.survey_library(), late: Vec::new() }
    } else {
        expander.survey_module()
    }
}

/// The macro uses that passed a limit in earlier attempts.
#[derive(Default)]
struct Refusals {
    uses: FxHashMap<Node, WhyUnexpanded>,
    /// The globals that a transformer used before the code that changes them was seen.
    changing_helpers: FxHashSet<SmolStr>,
    /// There will be no further attempt, so no macro is expanded.
    is_total: bool,
}

#[derive(Clone, Copy)]
enum ExpandedFor<'p> {
    Analysis,
    /// Analysis with no editor.
    Batch,
    /// Analysis of a unit that may be edited, perhaps after an earlier one.
    Editing(&'p SourceRecorder<'p>, Option<(&'p Unit, &'p Reusable)>),
    Input(&'p TopLevel),
    /// Showing what macros expand to.
    Display,
}

struct ExpansionTask<'a> {
    unit: UnitId,
    sources: &'a dyn Sources,
    renamed: &'a Renaming,
    refusals: &'a Refusals,
}

/// What a form inherits from those around it.
#[derive(Clone, Copy, Default)]
struct FormContext {
    /// At least how deep the core is here.
    depth: usize,
    /// Inside a top-level form with a syntax error, whose structure cannot be trusted.
    is_broken: bool,
    principal: Option<(Permissions, Origin)>,
    /// The code may not be part of the program, or may not mean what it seems to.
    is_guessed: bool,
    /// It is in a `cond-expand` clause for an implementation whose language we may not know.
    is_alien: bool,
    /// How many opaque forms are around it, and what the outermost may assign.
    opaque_depth: usize,
    reach: MayAssign,
    /// Inside a transformer, the scope of its macro.
    template_scope: Option<ScopeId>,
}

/// One attempt at expanding a unit.
struct Expander<'a> {
    task: ExpansionTask<'a>,
    records_steps: bool,
    /// Nobody will ask which names are in scope.
    abridges_imports: bool,
    world: Arc<World>,
    /// If there are any, this attempt is thrown away.
    newly_refused: FxHashMap<Node, WhyUnexpanded>,
    budget: ExpansionBudget,
    context: FormContext,

    env: NameEnv<'a>,
    core: CoreBuilder<'a>,
    labels: Labels<'a>,
    macros: Macros<'a>,
    staging: Staging<'a>,
    steps: MacroSteps<'a>,
    imports: Imports,
    usage: NameUsage<'a>,
    modules: Watched<Modules<'a>>,
    input: SessionInput<'a>,
    redefinitions: Redefinitions,
    imported_uses: ImportedUses<'a>,
    reuse: Reuse<'a>,

    /// The type that each variable is the predicate of, and the predicate of each type's parent.
    record_tests: FxHashMap<VarId, RecordTypeId>,
    record_parents: FxHashMap<RecordTypeId, VarId>,
    problems: Vec<Finding>,
    /// The unit's top-level variables.
    globals: Vec<VarId>,
    /// The variables that stand for the prelude's, or for others that no library defines.
    externals: IndexMap<External, VarId, FxBuildHasher>,
}

impl<'a> Expander<'a> {
    fn new(task: ExpansionTask<'a>, arena: &'a Bump, poll: &'a dyn Fn()) -> Self {
        Self {
            world: task.sources.world(task.unit.file),
            newly_refused: FxHashMap::default(),
            task,
            records_steps: false,
            abridges_imports: false,
            input: SessionInput::default(),
            staging: Staging::default(),
            steps: MacroSteps::default(),
            budget: ExpansionBudget::default(),
            context: FormContext::default(),
            env: NameEnv::new(arena),
            core: CoreBuilder { program: Program::default(), map: SourceMap::default(), is_broken: false, poll },
            labels: Labels::default(),
            macros: Macros::default(),
            imports: Imports::default(),
            usage: NameUsage::default(),
            modules: Watched::default(),
            redefinitions: Redefinitions::default(),
            imported_uses: ImportedUses::default(),
            reuse: Reuse::default(),
            record_tests: FxHashMap::default(),
            record_parents: FxHashMap::default(),
            problems: Vec::new(),
            globals: Vec::new(),
            externals: IndexMap::default(),
        }
    }

    fn finish(mut self) -> (Unit, Option<Definitions>) {
        static STAMPS: AtomicU64 = AtomicU64::new(0);
        self.initialise_redefined();
        self.core.program.scheme = self.implementation();
        let has_unseen_code = self.modules.imports_unseen_code || self.externals.keys().any(External::reaches_others);
        let is_used_elsewhere = has_unseen_code || self.world.is_shared();
        let is_guessed = |problem: &Finding| self.core.map.guessed.contains(&problem.first);
        self.problems.retain(|problem| problem.code == Code::SyntaxError || !is_guessed(problem));
        let reporter = UsageReporter {
            has_fixed_names: self.has_fixed_names(),
            env: &mut self.env,
            world: &self.world,
            program: &self.core.program,
            guessed: &self.core.map.guessed,
            problems: &mut self.problems,
        };
        reporter.report_all(std::mem::take(&mut self.usage), is_used_elsewhere);
        self.drop_idle_imports();
        let (kept_procedures, is_lenient) = (self.kept_procedures(), self.env.is_lenient(Names::ROOT));
        self.problems.sort_by(|a, b| (a.first, a.code, &a.message).cmp(&(b.first, b.code, &b.message)));
        self.problems.dedup_by(|a, b| (a.first, a.code, &a.message) == (b.first, b.code, &b.message));
        let exporter = Exporter {
            unit: self.task.unit,
            is_input: self.is_input(),
            env: &self.env,
            program: &self.core.program,
            macros: &self.macros,
            imports: &self.imports,
            fragments: &self.staging.fragments,
            transformers: &self.staging.variables,
            helper_references: &self.staging.helper_references,
        };
        let exported = exporter.export(&self.modules.exports, self.modules.is_partial, has_unseen_code);
        let imported_globals =
            if self.externals.keys().any(External::reaches_others) { self.imported_globals() } else { Vec::new() };
        let definitions = self.take_definitions();
        let imported = self.imports.variables.iter().map(|&(variable, origin)| (variable, External::Imported(origin)));
        let builtin = |external: &External| if let External::Builtin(id) = *external { Some(id) } else { None };
        let Modules {
            files,
            imports,
            unread_imports,
            libraries,
            is_module,
            is_lazy,
            opening,
            restarts,
            import_sites,
            ..
        } = self.modules.into_inner();
        let mut unit = Unit {
            stamp: STAMPS.fetch_add(1, Ordering::Relaxed),
            program: self.core.program,
            map: self.core.map,
            names: self.env.names,
            problems: self.problems,
            is_lenient,
            files: files.into_iter().collect(),
            imports: imports.into_iter().collect(),
            import_sites,
            unread_imports: unread_imports.into_iter().collect(),
            record_tests: self.record_tests,
            record_parents: self.record_parents,
            is_module,
            libraries: libraries.into_iter().collect(),
            globals: self.globals,
            kept_procedures,
            imported_globals,
            restarts,
            assigned_builtins: self.externals.keys().filter_map(builtin).collect(),
            externals: self
                .externals
                .into_iter()
                .map(|(external, variable)| (variable, external))
                .chain(imported)
                .chain(self.input.defined)
                .collect(),
            builtin_references: self.redefinitions.references,
            is_lazy,
            opening,
            staged: self.staging.staged,
            before_transformed: self.input.before_transformed,
            exported,
            anchored: self.imports.units(),
        };
        unit.shrink_to_fit();
        (unit, definitions)
    }

    fn with_loader<T>(&mut self, load: impl FnOnce(&mut Loader<'_, 'a>) -> T) -> T {
        let Self { task, imports, macros, env, core, labels, .. } = self;
        load(&mut Loader { interface_of: &|unit| task.sources.interface(unit), imports, macros, env, core, labels })
    }

    /// The variable that stands for something outside the unit.
    fn external(&mut self, external: External, name: &str) -> VarId {
        *self.externals.entry(external).or_insert_with(|| self.core.new_variable(name, Origin::Prelude))
    }

    /// An identifier that no text has, for what implements `form`.
    fn made_up(&self, ident: Ident, form: Option<Form<'a>>) -> Name<'a> {
        let origin = form.and_then(|form| form.origin.site()).map_or(Origin::Prelude, Origin::Derived);
        Name { form: self.env.arena.alloc(Syntax::new(SyntaxShape::Identifier(ident), origin)), ident }
    }

    /// Keeps every finding out of `form`.
    fn mark_guessed(&mut self, form: Form<'a>) {
        if form.written().is_none_or(|node| self.core.map.guessed.insert(node)) {
            form.children().iter().for_each(|child| self.mark_guessed(child));
        }
    }

    /// Runs `expand` on the value of a procedure, if it is one, whose code runs only if something else mentions it.
    fn defining<T>(&mut self, procedure: Option<BindingId>, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.env.definer;
        self.env.definer = procedure.or(outer);
        let result = expand(self);
        self.env.definer = outer;
        result
    }

    /// Runs `expand` this many core levels further down.
    fn nested<T>(&mut self, levels: usize, expand: impl FnOnce(&mut Self) -> T) -> T {
        self.within(FormContext { depth: self.context.depth + levels, ..self.context }, expand)
    }

    fn within<T>(&mut self, context: FormContext, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        self.core.is_broken = context.is_broken;
        let result = expand(self);
        (self.context, self.core.is_broken) = (outer, outer.is_broken);
        result
    }
}
