//! The implementation that a unit is written for, and the names that it gives without an import.

use schemeflow_syntax::{Datum, NodeId};

use crate::expand::names::ScopeId;
use crate::expand::scopes::{Dialect, Form, Syntax};
use crate::expand::signs::language;
use crate::expand::walk::Expander;
use crate::implementations::{Catalogue, Implementation, language_modules};
use crate::source_map::{FileId, Node};

impl<'a> Expander<'a> {
    /// A program that starts with an import has only what it imports, except in CHICKEN.
    pub(super) fn start_in_implementation(&mut self, forms: &'a [Syntax<'a>], top: ScopeId) {
        let is_importing = matches!(
            forms.first().and_then(|form| self.env.head_word(form)),
            Some("import" | "define-library" | "library")
        );
        match self.modules.implementation {
            Some(own) if own.is_foreign() && (!is_importing || own == Implementation::Chicken) => {
                self.become_foreign(Some(self.task.unit.file), top);
            }
            own if own == Some(Implementation::Mit) || self.task.plan.has_mit_names => {
                self.assume_modules(Implementation::Mit.description().core, Implementation::Mit, top);
            }
            _ => {}
        }
    }

    fn assume_modules(&mut self, modules: &[&str], implementation: Implementation, top: ScopeId) {
        for module in modules.iter().filter_map(|module| Catalogue::find(module, Some(implementation))) {
            let names = self.env.host_names(module);
            self.env.assume(names, top);
        }
    }

    /// Whether the implementation is known, and its procedure of this name does not take this many arguments.
    pub(in crate::expand::walk) fn host_refuses(&self, name: &str, count: usize) -> bool {
        let own = self.modules.implementation.filter(|own| own.is_foreign());
        own.is_some_and(|own| Catalogue::of(own).refuses(name, count))
    }

    /// Notes what the reader syntax of `file` says about the top level that it is part of.
    pub(super) fn enter_file(&mut self, file: FileId, top: ScopeId) {
        let forms = self.task.sources.forms(file);
        self.modules.implementation = self.modules.implementation.or_else(|| self.task.sources.implementation(file));
        let has_keywords = || (0..forms.len() as u32).any(|id| matches!(forms.get(NodeId(id)), Datum::Keyword(_)));
        if language(&forms).is_some() || self.task.plan.foreign_files.contains(&file) || has_keywords() {
            self.become_foreign(Some(file), top);
        } else if self.env.dialect(top) == Dialect::Foreign {
            self.modules.foreign_files.insert(file);
        }
        if language(&forms).is_some_and(|lang| lang.contains("sicp")) {
            self.adopt("sicp", top);
        }
    }

    pub(super) fn become_foreign(&mut self, file: Option<FileId>, top: ScopeId) {
        self.env.set_dialect(top, Dialect::Foreign);
        self.modules.foreign_files.extend(file);
        let own = self.modules.implementation.filter(|_| !self.modules.has_core && self.task.unit.library.is_none());
        if let Some(implementation) = own {
            self.modules.has_core = true;
            let forms = self.task.sources.forms(self.task.unit.file);
            self.assume_modules(
                language(&forms).map_or(implementation.description().core, language_modules),
                implementation,
                top,
            );
        }
    }

    /// Gives a foreign top level the standard names of one more group.
    fn adopt(&mut self, group: &str, top: ScopeId) {
        for (ident, binding) in self.env.standard_where(|entry| entry.is_exported_by(group)) {
            if self.env.bound_in(top, ident).is_none() {
                self.env.attach(top, ident, binding);
            }
        }
    }

    /// Starts over, knowing that the file of `form` is another implementation's.
    pub(in crate::expand::walk) fn suspect_foreign(&mut self, form: Form<'a>) {
        self.next_plan.foreign_files.extend(form.origin.site().map(|site| site.file));
    }

    pub(in crate::expand::walk) fn is_foreign(&self, text: Node) -> bool {
        self.imports.anchor_file(text).map_or_else(|| self.modules.foreign_files.contains(&text.file), |(_, is)| is)
    }
}
