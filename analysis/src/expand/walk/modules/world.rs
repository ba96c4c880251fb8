//! Gives a top level what its world says: the names that it has without an import, and what others may do to it.

use rustc_hash::FxHashSet;
use schemeflow_syntax::fold_case;
use smol_str::SmolStr;

use crate::core::{Expr, VarId};
use crate::expand::interface::Shared;
use crate::expand::names::{BindingKind, Names, ScopeId};
use crate::expand::scopes::{Dialect, Meaning};
use crate::expand::walk::Expander;
use crate::implementations::{Catalogue, Implementation, Quirks, language_modules};
use crate::source_map::{FileId, Node, Origin};
use crate::worlds::{FileKind, language};

impl Expander<'_> {
    pub(in crate::expand::walk) fn implementation(&self) -> Option<Implementation> {
        self.world.scheme.implementation
    }

    pub(in crate::expand::walk) fn has_quirk(&self, quirk: Quirks) -> bool {
        self.implementation().is_some_and(|own| own.has(quirk))
    }

    pub(super) fn enter_world(&mut self, top: ScopeId) {
        // A REPL keeps the standard names whatever it imports.
        let least = if self.is_input() { Dialect::Importless } else { Dialect::Importing };
        self.env.set_dialect(top, self.world.scheme.dialect.max(least));
        self.env.scopes[top].is_lenient = self.world.is_lenient();
        if self.env.dialect(top) == Dialect::Foreign {
            self.assume_core(top);
        } else if let Some(lender) = self.world.scheme.lender {
            self.assume_modules(lender.description().core, lender, top);
        }
        let world = self.world.clone();
        let declared = world.globals.iter().map(String::as_str).filter(|name| !name.contains('*'));
        for name in declared.chain(world.replaced.iter().map(SmolStr::as_str)) {
            let ident = self.env.intern(name);
            if self.env.resolve(ident, top).is_ok() {
                let binding = self.env.new_binding(name, BindingKind::Unknown, Meaning::Unknown);
                self.env.attach(top, ident, binding);
            }
        }
    }

    /// Gives a top level the names that its implementation has without an import.
    pub(super) fn assume_core(&mut self, top: ScopeId) {
        let Some(own) = self.implementation().filter(|_| !self.modules.has_core) else { return };
        self.modules.has_core = true;
        let forms = self.task.sources.forms(self.task.unit.file);
        self.assume_modules(language(&forms).map_or(own.description().core, language_modules), own, top);
        if language(&forms).is_some_and(|language| language.contains("sicp")) {
            for (ident, binding) in self.env.standard_where(|entry| entry.is_exported_by("sicp")) {
                self.env.attach(top, ident, binding);
            }
        }
    }

    fn assume_modules(&mut self, modules: &[&str], implementation: Implementation, top: ScopeId) {
        for module in modules.iter().filter_map(|module| Catalogue::find(module, Some(implementation))) {
            let names = self.env.host_names(module);
            self.env.assume(names, top);
        }
    }

    /// Notes that `file` is part of this top level.
    pub(super) fn enter_file(&mut self, file: FileId, top: ScopeId) {
        if self.task.sources.writing(file).is_foreign && self.env.dialect(top) != Dialect::Foreign {
            self.see_in_part(top);
        }
    }

    /// Whether the implementation is known to have a procedure of this name.
    pub(in crate::expand::walk) fn host_has(&self, name: &str) -> bool {
        self.implementation().or(self.world.scheme.lender).is_some_and(|own| own.supplies(name))
    }

    /// Whether the implementation is known, and its procedure of this name does not take this many arguments.
    pub(in crate::expand::walk) fn host_refuses(&self, name: &str, count: usize) -> bool {
        let own = self.implementation().or(self.world.scheme.lender).filter(|&own| own != Implementation::R6rs);
        own.is_some_and(|own| Catalogue::of(own).refuses(name, count))
    }

    /// Whether a macro's template is from a file in which a malformed form may be an extension.
    pub(in crate::expand::walk) fn is_lenient_text(&self, text: Node) -> bool {
        self.imports.anchor_file(text).is_some_and(|(_, is_lenient)| is_lenient)
    }

    /// Allows for what code outside the unit may do to its top level, other than through its exports.
    pub(super) fn open_to_world(&mut self, top: ScopeId) {
        let world = self.world.clone();
        let group = world.group.as_ref().filter(|_| self.task.unit.library.is_none());
        if world.is_shared() && self.task.unit.library.is_none() {
            let is_whole = world.kind != FileKind::Hosted && group.is_some_and(|group| group.is_complete);
            self.open_every_definition(top, !is_whole);
        }
        for name in &world.entry_points {
            let ident = self.env.intern(name);
            let Ok(binding) = self.env.resolve(ident, top) else { continue };
            if let Meaning::Variable(variable) = self.env.meaning(binding) {
                self.env.mark_used(binding);
                self.core.program.exports.push(variable);
            }
        }
        let outsiders = self.has_quirk(Quirks::NAMED_MODULES).then(|| self.task.sources.outsiders(self.task.unit.file));
        let extended = outsiders.iter().flat_map(|it| &it.extended);
        let changed = group.iter().flat_map(|group| &group.unsure).chain(extended).filter_map(|name| {
            let ident = if world.folds_case { self.env.intern(&fold_case(name)) } else { self.env.intern(name) };
            self.storage_of(self.env.resolve(ident, top).ok()?)
        });
        let assigns: Box<[VarId]> = changed.collect();
        if !assigns.is_empty() {
            let form = self.core.emit(Expr::Opaque { reads: Box::default(), assigns }, Origin::Prelude);
            self.core.program.forms.insert(0, form);
        }
    }

    pub(in crate::expand::walk) fn imported_globals(&self) -> Vec<Shared> {
        let visible = self.env.names.scopes[Names::ROOT].bindings.iter().map(|&it| self.env.names.origin(it));
        let variables = visible.filter(|&binding| matches!(self.env.meaning(binding), Meaning::Variable(_)));
        variables.filter_map(|binding| self.imports.origin(binding)).collect()
    }

    /// In a group or among modules, one file's `eval` would otherwise leave nothing known of any procedure.
    pub(in crate::expand::walk) fn kept_procedures(&self) -> FxHashSet<VarId> {
        let is_shared = self.world.group.is_some() || self.modules.is_module || self.task.unit.library.is_some();
        let bindings = self.env.names.scopes[Names::ROOT].bindings.iter().filter(|_| is_shared);
        let variable = |&binding| match (self.env.names.bindings[binding].kind, self.env.meaning(binding)) {
            (BindingKind::Procedure | BindingKind::Derived | BindingKind::Generic, Meaning::Variable(variable)) => {
                Some(variable)
            }
            _ => None,
        };
        bindings.filter(|&&it| self.env.bindings[it].home == Some(Names::ROOT)).filter_map(variable).collect()
    }
}
