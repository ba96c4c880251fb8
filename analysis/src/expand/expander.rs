//! The state of one attempt at expanding a program.

use std::rc::Rc;
use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::limits::{Budget, Refusal};
use super::macros::{Macro, MacroId};
use super::modules::Modules;
use super::names::{BindingId, Names, ScopeId};
use super::prelude::PreludeUse;
use super::redefinition::Redefinitions;
use super::scope::{BindingState, Ident, IdentState, ScopeState};
use super::standard::StandardScopes;
use super::syntax::{Form, Syntax};
use super::usage::Usage;
use super::{Expansion, Sources};
use crate::builtins::BuiltinId;
use crate::by_need;
use crate::core::{Permissions, Program, Table, VarId};
use crate::findings::Finding;
use crate::source_map::{FileId, Node, Origin, SourceMap};

/// What earlier attempts found out too late to act on.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Plan {
    /// Files written for a Scheme that ignores case.
    pub(super) folded_files: FxHashSet<FileId>,
    /// Files that import nothing, but use another implementation's forms.
    pub(super) foreign_files: FxHashSet<FileId>,
    /// Macro uses that passed a limit.
    pub(super) refused: FxHashMap<Node, Refusal>,
    pub(super) renamed: FxHashMap<Node, SmolStr>,
    /// There will be no further attempt, so no macro is expanded.
    pub(super) is_last: bool,
}

/// What a form inherits from those around it.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    /// At least how deep the core is here.
    pub(super) depth: usize,
    /// Inside a top-level form with a syntax error, whose structure cannot be trusted.
    pub(super) is_broken: bool,
    pub(super) principal: Option<(Permissions, Origin)>,
}

pub(super) struct Expander<'a> {
    pub(super) arena: &'a Bump,
    pub(super) sources: &'a dyn Sources,
    pub(super) poll: &'a dyn Fn(),
    pub(super) plan: &'a Plan,
    /// If it comes to differ from `plan`, this attempt is thrown away.
    pub(super) next_plan: Plan,
    pub(super) budget: Budget,
    pub(super) context: Context,

    pub(super) program: Program,
    pub(super) map: SourceMap,
    pub(super) names: Names,
    pub(super) problems: Vec<Finding>,
    pub(super) files: Vec<FileId>,

    pub(super) read_files: FxHashMap<(FileId, bool), &'a [Syntax<'a>]>,
    /// The data that `#0#` refers to.
    pub(super) labelled: FxHashMap<Node, Option<Form<'a>>>,
    pub(super) symbols: FxHashMap<&'a str, Ident>,
    pub(super) idents: Table<Ident, IdentState<'a>>,
    pub(super) scopes: Table<ScopeId, ScopeState>,
    pub(super) bindings: Table<BindingId, BindingState>,
    pub(super) bound: FxHashMap<(ScopeId, Ident), BindingId>,
    pub(super) unbound_bindings: FxHashMap<Ident, BindingId>,
    pub(super) macros: Table<MacroId, Rc<Macro<'a>>>,
    /// The top-level variables of the program's own files.
    pub(super) globals: Vec<VarId>,

    pub(super) standard: StandardScopes,
    pub(super) modules: Modules<'a>,
    pub(super) prelude: PreludeUse,
    pub(super) redefinitions: Redefinitions,
    pub(super) usage: Usage<'a>,
}

impl<'a> Expander<'a> {
    pub(super) fn new(arena: &'a Bump, sources: &'a dyn Sources, plan: &'a Plan, poll: &'a dyn Fn()) -> Self {
        Self {
            arena,
            sources,
            poll,
            plan,
            next_plan: plan.clone(),
            budget: Budget::default(),
            context: Context::default(),
            program: Program::default(),
            map: SourceMap::default(),
            names: Names::default(),
            problems: Vec::new(),
            files: Vec::new(),
            read_files: FxHashMap::default(),
            labelled: FxHashMap::default(),
            symbols: FxHashMap::default(),
            idents: Table::default(),
            scopes: Table::default(),
            bindings: Table::default(),
            bound: FxHashMap::default(),
            unbound_bindings: FxHashMap::default(),
            macros: Table::default(),
            globals: Vec::new(),
            standard: StandardScopes::default(),
            modules: Modules::default(),
            prelude: PreludeUse::default(),
            redefinitions: Redefinitions::default(),
            usage: Usage::default(),
        }
    }

    /// Expands the program, or says how to do better.
    pub(super) fn run(mut self, root: FileId) -> Result<Expansion, Box<Plan>> {
        self.create_standard_bindings();
        self.root_file(root);
        if self.next_plan != *self.plan && !self.plan.is_last {
            return Err(Box::new(self.next_plan));
        }
        self.initialise_redefined();
        let lazy_forms = std::mem::take(&mut self.modules.lazy_forms);
        if !lazy_forms.is_empty() {
            by_need::PRELUDE_NEEDS
                .iter()
                .filter_map(|name| BuiltinId::named(name))
                .for_each(|id| self.need_builtin(id));
        }
        self.add_prelude();
        if !lazy_forms.is_empty() {
            by_need::transform(&mut self.program, &mut self.map, &lazy_forms);
        }
        self.report_usage();
        Ok(Expansion {
            foreign_files: self.foreign_files(),
            program: Arc::new(self.program),
            map: self.map,
            problems: self.problems,
            names: self.names,
            files: self.files,
        })
    }

    /// Runs `expand` this many core levels further down.
    pub(super) fn nested<T>(&mut self, levels: usize, expand: impl FnOnce(&mut Self) -> T) -> T {
        self.within(Context { depth: self.context.depth + levels, ..self.context }, expand)
    }

    pub(super) fn within<T>(&mut self, context: Context, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = expand(self);
        self.context = outer;
        result
    }
}
