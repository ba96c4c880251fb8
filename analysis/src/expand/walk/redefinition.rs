//! Programs that redefine or assign a name that already has a value, such as a builtin's.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::Datum;
use smol_str::SmolStr;

use super::Expander;
use crate::core::{Expr, ExprId, Id, Program, VarId};
use crate::expand::names::{BindingId, ScopeId};
use crate::expand::scopes::{Dialect, Form, Ident, Meaning, standard_named};
use crate::expand::unit::External;
use crate::implementations::{Implementation, is_procedure_somewhere};
use crate::source_map::Origin;

/// What a global's name meant before its definition.
#[derive(Clone, Copy)]
enum Previous {
    Binding(BindingId, ScopeId),
    /// Unseen code may have defined it.
    Unseen,
    /// Some implementation has a procedure of that name.
    Elsewhere,
}

#[derive(Default)]
pub(super) struct Redefinitions {
    shadowed: FxHashMap<VarId, Previous>,
    /// Globals that take the name of a standard form, and whose definition the second pass has not yet reached.
    /// Until then, the name may mean either.
    pub(super) still_syntax: FxHashSet<VarId>,
    /// Every reference to a builtin, in case some unit assigns its name.
    pub(super) references: Vec<ExprId>,
    /// How many builtins' names have become variables.
    pub(super) assigned_builtins: usize,
}

/// Walks the top-level forms in order, to find globals that may be evaluated before their definition.
struct EarlyUses<'p> {
    program: &'p Program,
    shadowed: &'p FxHashMap<VarId, Previous>,
    /// The index of the form being walked.
    form: usize,
    reached: FixedBitSet,
    /// Procedures that are defined, and that nothing has mentioned yet.
    dormant: FxHashMap<VarId, ExprId>,
    /// Procedures that the next form to evaluate anything may call.
    due: Vec<ExprId>,
    first_use: FxHashMap<VarId, usize>,
    /// Each definition that comes too late, with its variable and the form that uses it first.
    late: Vec<(ExprId, VarId, usize)>,
}

impl EarlyUses<'_> {
    fn walk_form(&mut self, form: ExprId) {
        match self.program.exprs[form] {
            Expr::Define { variable, value } if matches!(self.program.exprs[value], Expr::Lambda(_)) => {
                if self.reached[variable.index()] {
                    self.due.push(value);
                } else {
                    self.dormant.insert(variable, value);
                }
                self.note_definition(form, variable);
            }
            _ => {
                let mut definitions = Vec::new();
                self.walk(form, true, &mut definitions);
                while let Some(procedure) = self.due.pop() {
                    self.walk(procedure, false, &mut definitions);
                }
                definitions.into_iter().for_each(|(definition, variable)| self.note_definition(definition, variable));
            }
        }
    }

    fn note_definition(&mut self, definition: ExprId, variable: VarId) {
        self.late.extend(self.first_use.get(&variable).map(|&form| (definition, variable, form)));
    }

    /// `is_direct` holds outside every lambda.
    fn walk(&mut self, id: ExprId, is_direct: bool, definitions: &mut Vec<(ExprId, VarId)>) {
        let expr = &self.program.exprs[id];
        match *expr {
            Expr::Variable(variable) | Expr::Set { variable, .. } => {
                self.reached.insert(variable.index());
                self.due.extend(self.dormant.remove(&variable));
                if self
                    .shadowed
                    .get(&variable)
                    .is_some_and(|previous| is_direct || !matches!(previous, Previous::Unseen))
                {
                    self.first_use.entry(variable).or_insert(self.form);
                }
            }
            Expr::Define { variable, .. } if is_direct => definitions.push((id, variable)),
            Expr::Lambda(lambda) => {
                self.program.lambdas[lambda]
                    .clauses
                    .iter()
                    .for_each(|clause| self.walk(clause.body, false, definitions));
            }
            _ => {}
        }
        expr.children().for_each(|child| self.walk(child, is_direct, definitions));
    }
}

impl Expander<'_> {
    /// Call this before the name is bound to the new global.
    pub(super) fn note_shadowing(&mut self, ident: Ident, variable: VarId, top: ScopeId) {
        let is_supplied = |name| Implementation::ALL.into_iter().any(|own| own.supplies(name));
        let previous = match self.env.resolve(ident, top) {
            _ if self.names_top_level_variable(ident) => return,
            Ok(binding) if matches!(self.env.meaning(binding), Meaning::Keyword(_) | Meaning::Macro(_)) => {
                let is_assumed = standard_named(self.env.name(ident)).is_some_and(|entry| !entry.is_portable());
                let is_written = self.env.symbol(ident) == ident && self.task.unit.library.is_none();
                return self.redefinitions.still_syntax.extend((is_written && !is_assumed).then_some(variable));
            }
            Ok(binding) if matches!(self.env.meaning(binding), Meaning::Unknown | Meaning::UnknownValue) => {
                if self.world.group.is_some() { Previous::Elsewhere } else { Previous::Unseen }
            }
            Err(_)
                if self.world.group.is_some()
                    && self.implementation().is_none()
                    && is_supplied(self.env.name(ident)) =>
            {
                Previous::Elsewhere
            }
            Ok(binding) => Previous::Binding(binding, top),
            Err(_) => match self.name_before_rename(variable).filter(|_| self.env.dialect(top) != Dialect::Importing) {
                Some(name) if is_procedure_somewhere(&name) => Previous::Elsewhere,
                None if self.sees_every_source(top) => return,
                _ => Previous::Unseen,
            },
        };
        self.redefinitions.shadowed.insert(variable, previous);
    }

    /// Whether a global's name may, at this use, still be that of a form. Another file of a group may not have run yet.
    pub(super) fn may_be_syntax(&self, variable: VarId, used: Form) -> bool {
        let is_elsewhere = || {
            let home = self.core.map.variables[variable].site().map(|site| site.file);
            home.is_some() && used.written().is_some_and(|node| Some(node.file) != home)
        };
        let is_form = |name: &str| {
            standard_named(name).is_some_and(|it| matches!(it.meaning, Meaning::Keyword(_)) && it.is_portable())
                || Implementation::ALL.into_iter().filter(|own| own.supplies_syntax(name)).count() > 1
        };
        self.redefinitions.still_syntax.contains(&variable)
            || self.world.group.is_some() && is_elsewhere() && is_form(&self.core.program.variables[variable].name)
    }

    /// A rename must allow for whatever the old name means in the Scheme that runs the program.
    fn name_before_rename(&self, variable: VarId) -> Option<SmolStr> {
        let node = self.core.map.variables[variable].site().filter(|node| self.task.renamed.contains_key(node))?;
        if let Datum::Symbol(name) = self.task.sources.forms(node.file).get(node.id) {
            Some(name.clone())
        } else {
            None
        }
    }

    /// The variable that holds a binding's value. A builtin gets one when its name is first assigned.
    pub(super) fn storage_of(&mut self, binding: BindingId) -> Option<VarId> {
        let binding = self.env.names.origin(binding);
        let name = self.env.names.bindings[binding].name.clone();
        match self.env.meaning(binding) {
            Meaning::Variable(variable) => Some(variable),
            Meaning::PreludeValue => self.prelude_global(&name),
            Meaning::Builtin(id) => {
                let variable = self.external(External::Builtin(id), &name);
                self.env.bindings[binding].meaning = Meaning::Variable(variable);
                self.redefinitions.assigned_builtins += 1;
                Some(variable)
            }
            _ => None,
        }
    }

    pub(super) fn initialise_redefined(&mut self) {
        let shadowed = std::mem::take(&mut self.redefinitions.shadowed);
        if shadowed.is_empty() {
            return;
        }
        let program = &self.core.program;
        let (mut late, mut start) = (Vec::new(), 0);
        for forms in program.forms.chunk_by(|_, next| self.modules.restarts.binary_search(next).is_err()) {
            let mut uses = EarlyUses {
                program,
                shadowed: &shadowed,
                form: start,
                reached: FixedBitSet::with_capacity(program.variables.len()),
                dormant: FxHashMap::default(),
                due: Vec::new(),
                first_use: FxHashMap::default(),
                late: Vec::new(),
            };
            // Another file of a group may run first, and find the builtin there.
            let builtins = shadowed.iter().filter(|(_, previous)| !matches!(previous, Previous::Unseen));
            if !self.modules.restarts.is_empty() {
                uses.first_use.extend(builtins.map(|(&variable, _)| (variable, 0)));
            }
            for &form in forms {
                uses.walk_form(form);
                uses.form += 1;
            }
            start = uses.form;
            late.append(&mut uses.late);
        }
        late.sort_by_key(|&(.., first_use)| std::cmp::Reverse(first_use));
        for (definition, variable, first_use) in late {
            let Expr::Define { value, .. } = self.core.program.exprs[definition] else { continue };
            self.core.program.exprs[definition] = Expr::Set { variable, value, yields_old: false };
            let value = match shadowed[&variable] {
                Previous::Binding(binding, top) => self.value_of(binding, Origin::Prelude, top),
                Previous::Unseen | Previous::Elsewhere => self.core.unknown(&[], Origin::Prelude),
            };
            let initialisation = self.core.emit(Expr::Define { variable, value }, Origin::Prelude);
            self.core.program.forms.insert(first_use, initialisation);
        }
    }
}
