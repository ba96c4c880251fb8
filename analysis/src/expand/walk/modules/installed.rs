//! Imports of libraries that are installed on this machine.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::import::ImportSet;
use crate::expand::interface::UnitId;
use crate::expand::names::BindingKind;
use crate::expand::scopes::{Form, Meaning};
use crate::expand::walk::Expander;
use crate::implementations::compiled_exports;
use crate::source_map::Node;

impl<'a> Expander<'a> {
    pub(super) fn installed_library(&mut self, library: UnitId, name: &[SmolStr], spec: Form<'a>) -> ImportSet {
        let listed = self.standard_library(name);
        let mut set = match self.compiled_module(library) {
            Some(_) if !listed.is_partial => return listed,
            Some(set) => set,
            None => self.project_library(library, spec),
        };
        // What its source does not define is written in C, and the list has its arity.
        let mut names: FxHashMap<_, _> = listed.names.iter().copied().collect();
        for (ident, binding) in &mut set.names {
            let is_undefined = matches!(self.env.meaning(*binding), Meaning::Unknown | Meaning::UnknownValue);
            *binding = names.remove(ident).filter(|_| is_undefined).unwrap_or(*binding);
        }
        set.names.extend(listed.names.iter().filter(|(ident, _)| names.contains_key(ident)));
        let given = set.names.iter().map(|&(_, binding)| self.env.names.origin(binding));
        self.modules.installed.push((library, given.collect()));
        ImportSet { is_partial: set.is_partial && listed.is_partial, is_foreign: set.is_foreign, ..set }
    }

    /// The names in one of CHICKEN's import files, which has no code.
    fn compiled_module(&mut self, UnitId { file, .. }: UnitId) -> Option<ImportSet> {
        let forms = self.task.sources.forms(file);
        let mut set = ImportSet { is_foreign: true, ..ImportSet::default() };
        let exports = compiled_exports(&forms)?;
        let endings = exports.texts.iter().flat_map(|text| (0..text.len()).filter_map(|start| text.get(start..)));
        set.possible = endings.filter_map(|name| self.env.interned(name)).collect();
        for (id, is_macro) in exports.names {
            let word = forms.symbol(id)?;
            let meaning = if is_macro { Meaning::Unknown } else { Meaning::UnknownValue };
            let binding = self.env.new_binding(word.clone(), BindingKind::Unknown, meaning);
            self.env.names.bindings[binding].site = exports.texts.is_empty().then_some(Node { file, id });
            set.names.push((self.env.intern(word), binding));
        }
        Some(set)
    }

    /// An installed library of which nothing is used is no part of the program.
    pub(in crate::expand::walk) fn drop_idle_imports(&mut self) {
        let is_used = |&binding: &_| self.env.bindings[binding].is_used;
        let used = self.modules.installed.iter().filter(|(_, given)| given.iter().any(is_used));
        let used: FxHashSet<UnitId> = used.map(|&(library, _)| library).collect();
        let modules = &mut *self.modules;
        for (library, _) in modules.installed.iter().filter(|(library, _)| !used.contains(library)) {
            modules.imports.shift_remove(library);
            modules.unread_imports.shift_remove(library);
        }
    }
}
