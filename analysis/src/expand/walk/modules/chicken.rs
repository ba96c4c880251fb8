//! CHICKEN's `module`, which is a library whose exports come first.

use super::exports::Export;
use super::library::{Content, OpenLibrary};
use crate::expand::scopes::{Form, Name};
use crate::expand::walk::Expander;

impl<'a> Expander<'a> {
    pub(super) fn chicken_module(&mut self, form: Form<'a>, draft: &mut OpenLibrary<'a>) {
        let [_, exports, body @ ..] = form.operands() else { return };
        let top = draft.body.home;
        self.turn_foreign(top);
        if exports.ident().is_some() {
            self.modules.module_exports.push(Export::Definitions(Vec::new()));
        }
        for spec in exports.children() {
            // A list is a macro and the names that its expansions use.
            let names = if spec.list().is_some() { spec.children() } else { std::slice::from_ref(spec) };
            names.iter().filter_map(Name::of).for_each(|name| self.export_from_module(name, None, top));
        }
        // `(interface: name)` stands for names that are listed elsewhere.
        draft.is_partial |= exports.children().iter().any(|spec| spec.head().is_some_and(|it| it.ident().is_none()));
        draft.contents.push(Content::Forms(body, self.context));
    }
}
