//! The walk over one unit's code.
//!
//! A body or top level is expanded in two passes: one finds its definitions, the next expands its expressions.

mod binding;
mod body;
mod expression;
mod forms;
mod macros;
mod modules;
mod opaque;
mod prelude;
mod problems;
mod redefinition;
mod unbound;

use std::sync::atomic::{AtomicU64, Ordering};

use bumpalo::Bump;
use indexmap::IndexMap;
use modules::Modules;
use opaque::Reach;
pub(crate) use prelude::add_prelude;
use redefinition::Redefinitions;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::build::Builder;
use super::interface::{Exporter, Imports, Loader, Macros, UnitId};
use super::limits::{Budget, Refusal};
use super::names::Names;
use super::reader::Labels;
use super::scopes::{Env, Form, Ident, Name, Shape, Syntax};
use super::sources::{DeclaredImports, Sources};
use super::steps::{ExpansionTexts, Steps};
use super::unit::{External, Unit};
use super::usage::Usage;
use crate::core::{Permissions, Program, RecordTypeId, VarId};
use crate::findings::{Code, Finding};
use crate::source_map::{FileId, Node, Origin, SourceMap};

/// How often expansion may start over before it gives up on macros.
const MAX_ATTEMPTS: usize = 5;

/// Identifiers to spell otherwise.
pub(crate) type Renaming = FxHashMap<Node, SmolStr>;

/// Expands a unit with all that it includes and loads. `poll` is called often.
pub(crate) fn expand(unit: UnitId, sources: &dyn Sources, renamed: &Renaming, poll: &dyn Fn()) -> Unit {
    settle(unit, sources, renamed, Purpose::Analysis, poll, |expander| expander.finish())
}

/// Expands a top level that keeps the standard names whatever it imports, as a REPL's does.
pub(crate) fn expand_interactively(unit: UnitId, sources: &dyn Sources) -> Unit {
    settle(unit, sources, &Renaming::default(), Purpose::Interaction, &|| {}, |expander| expander.finish())
}

/// The text that uses of macros give, after one step or after all. `choose` picks among the written uses, in order.
pub(crate) fn expansion_texts(
    unit: UnitId,
    sources: &dyn Sources,
    choose: &dyn Fn(&[Node]) -> Vec<Node>,
    is_full: bool,
    poll: &dyn Fn(),
) -> ExpansionTexts {
    settle(unit, sources, &Renaming::default(), Purpose::Display, poll, |Expander { steps, env, core, .. }| {
        steps.texts(&choose(&steps.written_uses()), is_full, &env, &core.program)
    })
}

/// Makes attempts until one learns nothing new.
fn settle<T>(
    unit: UnitId,
    sources: &dyn Sources,
    renamed: &Renaming,
    purpose: Purpose,
    poll: &dyn Fn(),
    conclude: impl FnOnce(Expander) -> T,
) -> T {
    let (mut plan, mut attempts) = (Plan::default(), 0);
    loop {
        attempts += 1;
        plan.is_last = attempts == MAX_ATTEMPTS;
        let arena = Bump::new();
        let mut expander = Expander::new(Task { unit, sources, renamed, plan: &plan }, &arena, poll);
        expander.purpose = purpose;
        expander.walk_unit();
        if expander.next_plan == plan || plan.is_last {
            return conclude(expander);
        }
        plan = expander.next_plan;
    }
}

/// The libraries that a library's or module's declarations import. No interface is needed to find them.
pub(crate) fn declared_imports(unit: UnitId, sources: &dyn Sources, poll: &dyn Fn()) -> DeclaredImports {
    let (arena, plan, renamed) = (Bump::new(), Plan::default(), Renaming::default());
    let expander = Expander::new(Task { unit, sources, renamed: &renamed, plan: &plan }, &arena, poll);
    if unit.library.is_some() {
        DeclaredImports { early: expander.survey_library(), late: Vec::new() }
    } else {
        expander.survey_module()
    }
}

/// What earlier attempts found out too late to act on.
#[derive(Clone, Default, PartialEq)]
struct Plan {
    /// Files written for a Scheme that ignores case.
    folded_files: FxHashSet<FileId>,
    /// Files that import nothing, but use another implementation's forms.
    foreign_files: FxHashSet<FileId>,
    /// The program imports nothing, and uses a name that MIT Scheme has.
    has_mit_names: bool,
    /// Macro uses that passed a limit.
    refused: FxHashMap<Node, Refusal>,
    /// There will be no further attempt, so no macro is expanded.
    is_last: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Analysis,
    Interaction,
    /// Showing what macros expand to.
    Display,
}

struct Task<'a> {
    unit: UnitId,
    sources: &'a dyn Sources,
    renamed: &'a Renaming,
    plan: &'a Plan,
}

/// What a form inherits from those around it.
#[derive(Clone, Copy, Default)]
struct Context {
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
    reach: Reach,
}

/// One attempt at expanding a unit.
struct Expander<'a> {
    task: Task<'a>,
    purpose: Purpose,
    /// If it comes to differ from the task's, this attempt is thrown away.
    next_plan: Plan,
    budget: Budget,
    context: Context,

    env: Env<'a>,
    core: Builder<'a>,
    labels: Labels<'a>,
    macros: Macros<'a>,
    steps: Steps<'a>,
    imports: Imports,
    usage: Usage<'a>,
    modules: Modules<'a>,
    redefinitions: Redefinitions,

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
    fn new(task: Task<'a>, arena: &'a Bump, poll: &'a dyn Fn()) -> Self {
        Self {
            next_plan: task.plan.clone(),
            task,
            purpose: Purpose::Analysis,
            steps: Steps::default(),
            budget: Budget::default(),
            context: Context::default(),
            env: Env::new(arena),
            core: Builder { program: Program::default(), map: SourceMap::default(), is_broken: false, poll },
            labels: Labels::default(),
            macros: Macros::default(),
            imports: Imports::default(),
            usage: Usage::default(),
            modules: Modules::default(),
            redefinitions: Redefinitions::default(),
            record_tests: FxHashMap::default(),
            record_parents: FxHashMap::default(),
            problems: Vec::new(),
            globals: Vec::new(),
            externals: IndexMap::default(),
        }
    }

    fn finish(mut self) -> Unit {
        static STAMPS: AtomicU64 = AtomicU64::new(0);
        self.initialise_redefined();
        self.core.program.scheme = self.modules.implementation;
        let has_unseen_code = self.modules.imports_unseen_code || self.externals.contains_key(&External::UnseenCode);
        let report = std::mem::take(&mut self.usage).report(has_unseen_code, &mut self.env);
        if report.is_fragment {
            self.open_every_definition(Names::ROOT);
        }
        self.problems.extend(report.problems);
        self.problems
            .retain(|problem| problem.code == Code::SyntaxError || !self.core.map.guessed.contains(&problem.first));
        self.problems.sort_by(|a, b| (a.first, a.code, &a.message).cmp(&(b.first, b.code, &b.message)));
        self.problems.dedup_by(|a, b| (a.first, a.code, &a.message) == (b.first, b.code, &b.message));
        let exporter = Exporter {
            unit: self.task.unit,
            env: &self.env,
            program: &self.core.program,
            macros: &self.macros,
            imports: &self.imports,
            is_foreign: &|file| self.modules.foreign_files.contains(&file),
        };
        let exported = exporter.export(&self.modules.exports, self.modules.is_partial, has_unseen_code);
        let imported = self.imports.variables.iter().map(|&(variable, origin)| (variable, External::Imported(origin)));
        let builtin = |external: &External| if let External::Builtin(id) = *external { Some(id) } else { None };
        let Modules { files, foreign_files, imports, unread_imports, libraries, is_module, is_lazy, opening, .. } =
            self.modules;
        let mut unit = Unit {
            stamp: STAMPS.fetch_add(1, Ordering::Relaxed),
            program: self.core.program,
            map: self.core.map,
            names: self.env.names,
            problems: self.problems,
            foreign_files: files.iter().copied().filter(|file| foreign_files.contains(file)).collect(),
            files: files.into_iter().collect(),
            imports: imports.into_iter().collect(),
            unread_imports: unread_imports.into_iter().collect(),
            record_tests: self.record_tests,
            record_parents: self.record_parents,
            is_module,
            libraries: libraries.into_iter().collect(),
            globals: self.globals,
            assigned_builtins: self.externals.keys().filter_map(builtin).collect(),
            externals: self
                .externals
                .into_iter()
                .map(|(external, variable)| (variable, external))
                .chain(imported)
                .collect(),
            builtin_references: self.redefinitions.references,
            is_lazy,
            opening,
            exported,
            anchored: self.imports.units(),
        };
        unit.shrink_to_fit();
        unit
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
        Name { form: self.env.arena.alloc(Syntax::new(Shape::Identifier(ident), origin)), ident }
    }

    /// Keeps every finding out of `form`.
    fn mark_guessed(&mut self, form: Form<'a>) {
        if form.written().is_none_or(|node| self.core.map.guessed.insert(node)) {
            form.children().iter().for_each(|child| self.mark_guessed(child));
        }
    }

    /// Runs `expand` this many core levels further down.
    fn nested<T>(&mut self, levels: usize, expand: impl FnOnce(&mut Self) -> T) -> T {
        self.within(Context { depth: self.context.depth + levels, ..self.context }, expand)
    }

    fn within<T>(&mut self, context: Context, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        self.core.is_broken = context.is_broken;
        let result = expand(self);
        (self.context, self.core.is_broken) = (outer, outer.is_broken);
        result
    }
}
