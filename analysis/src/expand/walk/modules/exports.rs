//! What the modules of Guile, CHICKEN and Racket export, and what unknown importers may do with any export.

use rustc_hash::FxHashSet;

use crate::core::{Expr, ExprId, VarId};
use crate::expand::interface::PRIVATE_PREFIX;
use crate::expand::names::{BindingId, BindingKind, Names, ScopeId};
use crate::expand::scopes::{Form, Ident, Meaning, Name};
use crate::expand::walk::Expander;
use crate::implementations::Quirks;
use crate::source_map::{Node, Origin};

pub(super) enum Export<'a> {
    /// With its outside name, if that differs.
    One(Name<'a>, Option<Name<'a>>),
    /// All that the module defines, but for these.
    Definitions(Vec<Ident>),
    /// All that the definition of this name defines.
    Record(Name<'a>),
    /// All that it gets from this import.
    Imports(Form<'a>),
    /// Any of its definitions, under any name.
    Unknown,
}

pub(super) fn private_key(name: &str) -> String {
    format!("{PRIVATE_PREFIX}{name}")
}

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn export_from_module(
        &mut self,
        inside: Name<'a>,
        outside: Option<Name<'a>>,
        top: ScopeId,
    ) {
        if top == Names::ROOT {
            self.modules.module_exports.push(Export::One(inside, outside));
        }
    }

    pub(super) fn finish_module(&mut self, top: ScopeId) {
        let exports = std::mem::take(&mut self.modules.module_exports);
        let is_listed = |export: &Export| matches!(export, Export::One(..));
        self.modules.is_partial |= self.modules.is_module && self.modules.may_export_more
            || self.env.scopes[top].is_open && !exports.iter().all(is_listed)
            || exports.iter().any(|export| matches!(export, Export::Unknown));
        let mut opened = FxHashSet::default();
        for export in exports {
            for (inside, outside) in self.exported_names(export, top) {
                let binding = self.export(inside, outside, top);
                self.modules.exports.push((self.env.symbol(outside.unwrap_or(inside).ident), binding));
                if opened.insert(inside.ident) {
                    self.open_in_module(inside, top);
                }
            }
        }
        if self.modules.is_module && self.has_quirk(Quirks::NAMED_MODULES) {
            let outsiders = self.task.sources.outsiders(self.task.unit.file);
            // No index says who uses an installed module.
            for ident in if self.world.is_installed { self.own_names(top, |_| true) } else { Vec::new() } {
                let key = self.env.intern(&private_key(self.env.name(ident)));
                self.modules.exports.extend(self.env.bound_in(top, ident).map(|binding| (key, binding)));
            }
            for word in &outsiders.private_uses {
                let ident = self.env.intern(word);
                let Ok(binding) = self.env.resolve(ident, top) else { continue };
                self.modules.exports.push((self.env.intern(&private_key(word)), binding));
                self.open_in_module(self.made_up(ident, None), top);
            }
            let is_reached = |global: &VarId| {
                outsiders.reflect || outsiders.rebound.contains(&self.core.program.variables[*global].name)
            };
            let reached: Box<[VarId]> = self.globals.iter().copied().filter(is_reached).collect();
            if !reached.is_empty() {
                self.modules.opening.variables.extend(&reached);
                let assignment =
                    self.core.emit(Expr::Opaque { reads: Box::default(), assigns: reached }, Origin::Prelude);
                self.modules.opening.forms.push(assignment);
            }
        }
    }

    fn exported_names(&mut self, export: Export<'a>, top: ScopeId) -> Vec<(Name<'a>, Option<Name<'a>>)> {
        let idents = match export {
            Export::One(inside, outside) => return vec![(inside, outside)],
            Export::Definitions(hidden) => {
                self.own_names(top, |_| true).into_iter().filter(|it| !hidden.contains(it)).collect()
            }
            Export::Record(name) => {
                let binding = self.export(name, None, top);
                let wanted = self.env.names.bindings[binding].definition;
                self.own_names(top, |definition| definition == wanted)
            }
            Export::Imports(path) => {
                let is_same = |other: Form<'a>| {
                    (self.core.constant_of(other), other.ident()) == (self.core.constant_of(path), path.ident())
                };
                self.modules
                    .required
                    .iter()
                    .filter(|(other, _)| is_same(other))
                    .flat_map(|(_, names)| names.clone())
                    .collect()
            }
            Export::Unknown => {
                self.open_every_definition(top, true);
                Vec::new()
            }
        };
        idents.into_iter().map(|ident| (self.made_up(ident, None), None)).collect()
    }

    /// The names that the top level defines in the forms that are kept.
    fn own_names(&mut self, top: ScopeId, keep: impl Fn(Option<Node>) -> bool) -> Vec<Ident> {
        let own = self.env.names.scopes[top].bindings.iter().filter(|&&id| self.env.bindings[id].home == Some(top));
        let kept = own.map(|&id| &self.env.names.bindings[id]).filter(|binding| keep(binding.definition));
        let words: Vec<_> = kept.map(|binding| binding.name.clone()).collect();
        words.iter().map(|word| self.env.intern(word)).collect()
    }

    fn open_in_module(&mut self, name: Name<'a>, top: ScopeId) {
        self.open(name, top);
        if let Ok(binding) = self.env.resolve(name.ident, top)
            && !self.has_quirk(Quirks::FILE_MODULES)
        {
            let is_procedure =
                matches!(self.env.names.bindings[binding].kind, BindingKind::Procedure | BindingKind::Generic);
            let assigned = || self.task.sources.outsiders(self.task.unit.file);
            let is_replaced = is_procedure && assigned().assigned.iter().any(|it| it == self.env.name(name.ident));
            let assignment = self.assignment_by_others(binding, is_replaced);
            self.modules.opening.forms.extend(assignment);
        }
    }

    /// Lets unknown code use each definition, and perhaps assign those that are not procedures.
    pub(super) fn open_every_definition(&mut self, top: ScopeId, may_assign: bool) {
        for binding in self.env.names.scopes[top].bindings.clone() {
            if let (Some(home), Meaning::Variable(variable)) =
                (self.env.bindings[binding].home, self.env.meaning(binding))
                && home == top
            {
                self.core.program.exports.push(variable);
                let assignment = may_assign.then(|| self.assignment_by_others(binding, false)).flatten();
                self.core.program.forms.extend(assignment);
            }
        }
    }

    /// Lets unknown code use an exported name.
    pub(super) fn open(&mut self, name: Name<'a>, scope: ScopeId) {
        match self.env.meaning_of(name.form, scope) {
            Some(Meaning::Variable(variable)) => self.modules.opening.variables.push(variable),
            Some(Meaning::Macro(_)) => {
                let uses = self.opaque(name.form, scope);
                self.modules.opening.forms.push(uses);
            }
            _ => {}
        }
    }

    /// Outside R7RS and R6RS, a user may also assign an export. We take it that none replaces a procedure, unless a
    /// file of the project is seen to. Gives the form that stands for such assignments.
    fn assignment_by_others(&mut self, binding: BindingId, is_replaced: bool) -> Option<ExprId> {
        let Meaning::Variable(variable) = self.env.meaning(binding) else { return None };
        let assignment = Expr::Opaque { reads: Box::default(), assigns: [variable].into() };
        let is_data = self.env.names.bindings[binding].kind == BindingKind::Variable;
        (is_data || is_replaced).then(|| self.core.emit(assignment, Origin::Prelude))
    }
}
