//! What a name that nothing binds says about its file.

use super::Expander;
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Dialect, Name, Unbound, standard_named};
use crate::implementations::{FOREIGN_MARKERS, FOREIGN_PREFIXES, Implementation, has_word};

impl<'a> Expander<'a> {
    pub(super) fn unbound(&mut self, name: Name<'a>, unbound: Unbound, scope: ScopeId) {
        self.env.occurs_unbound(name.form, unbound);
        let word = self.env.name(name.ident);
        if self.env.dialect(scope) == Dialect::Importless && !self.context.is_guessed {
            if FOREIGN_PREFIXES.iter().any(|prefix| word.starts_with(prefix)) {
                self.suspect_foreign(name.form);
            }
            let is_new = self.usage.is_first_miss(unbound.symbol) && !self.next_plan.has_mit_names;
            self.next_plan.has_mit_names |= is_new
                && self.modules.implementation.is_none()
                && Implementation::Mit.description().exports.lists(word);
        }
        if !self.context.is_broken && !self.context.is_guessed {
            self.usage.note_unbound(name.form, unbound, scope);
        }
    }

    pub(super) fn unbound_operator(&mut self, name: Name<'a>, unbound: Unbound, scope: ScopeId) {
        let word = self.env.name(name.ident);
        let dialect = self.env.dialect(scope);
        let is_upper_case =
            word.len() > 1 && !word.chars().any(char::is_lowercase) && word.chars().any(char::is_uppercase);
        let is_standard_word =
            || standard_named(&word.to_lowercase()).is_some_and(|entry| entry.is_exported_by("scheme r5rs"));
        let shows_folding = match dialect {
            Dialect::Importless => is_upper_case && is_standard_word(),
            Dialect::Foreign => word == "DEFINE",
            Dialect::Importing => false,
        };
        if self.context.is_guessed {
            return self.unbound(name, unbound, scope);
        }
        if shows_folding {
            self.next_plan.folded_files.extend(name.form.text().map(|node| node.file));
        } else if dialect == Dialect::Importless && has_word(FOREIGN_MARKERS, word) {
            self.suspect_foreign(name.form);
        }
        self.unbound(name, unbound, scope);
    }
}
