//! Chez Scheme's `module`, which hides some definitions of a body, and its `import` in any body.

use super::import::ImportSet;
use crate::expand::names::{BindingKind, Role, ScopeId};
use crate::expand::scopes::{Form, Meaning, Name};
use crate::expand::walk::Expander;
use crate::expand::walk::body::ScannedBody;
use crate::implementations::Quirks;

impl<'a> Expander<'a> {
    /// Takes a form whose operator is unbound, if it is one of these two.
    pub(in crate::expand::walk) fn scan_inner_declaration(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> bool {
        if !self.has_quirk(Quirks::INNER_MODULES) || self.context.is_guessed || form.list().is_none() {
            return false;
        }
        let name = form.operands().first().and_then(Name::of);
        match (self.env.head_word(form), &form.operands()[usize::from(name.is_some())..]) {
            (Some("module"), [exports, ..]) if exports.list().is_some() => self.scan_module(form, name, scope, body),
            // The names that a macro imports are hidden from the code around its use.
            (Some("import"), _) if body.home != self.env.top(scope) && form.written().is_some() => {
                self.import(form, body.home)
            }
            _ => return false,
        }
        self.note_keyword_like(form);
        true
    }

    fn scan_module(&mut self, form: Form<'a>, name: Option<Name<'a>>, scope: ScopeId, body: &mut ScannedBody<'a>) {
        let [exports, forms @ ..] = &form.operands()[usize::from(name.is_some())..] else { return };
        let inner = self.env.new_scope(scope, form, None);
        self.scan_hidden(forms, inner, body);
        let mut names = Vec::new();
        // A list is a macro, and the names that its expansions use.
        for export in exports.children().iter().filter_map(|spec| Name::of(spec.head().unwrap_or(spec))) {
            let binding = self.env.bound_in(inner, export.ident);
            let binding = binding.unwrap_or_else(|| self.bind(export, inner, BindingKind::Unknown, Meaning::Unknown));
            self.env.occurs(export.form, binding, Role::Use);
            names.push((export.ident, binding));
        }
        match name {
            Some(name) => {
                let binding = self.define(name, form, BindingKind::Unknown, Meaning::Unknown, body);
                self.modules.inner_modules.insert(binding, names);
            }
            None => names.into_iter().for_each(|(ident, binding)| self.env.attach(body.home, ident, binding)),
        }
    }

    /// What an import gives that names a module by an identifier.
    pub(super) fn inner_module(&mut self, spec: Form<'a>, scope: ScopeId) -> Option<ImportSet> {
        let binding = self.env.resolve(spec.ident().filter(|_| self.has_quirk(Quirks::INNER_MODULES))?, scope).ok();
        let binding = binding.filter(|&it| !self.env.is_standard(it))?;
        self.env.occurs(spec, binding, Role::Use);
        Some(self.modules.inner_modules.get(&binding).map_or_else(ImportSet::unseen, |names| ImportSet {
            names: names.clone(),
            replaces: true,
            ..ImportSet::default()
        }))
    }
}
