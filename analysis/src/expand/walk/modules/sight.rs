//! Whether we see every name that a top level has, and every name that it exports.

use rustc_hash::FxHashMap;

use crate::expand::names::{BindingId, ScopeId};
use crate::expand::scopes::{Dialect, Meaning};
use crate::expand::walk::Expander;
use crate::implementations::Quirks;

impl Expander<'_> {
    /// The top level is another implementation's, and may have forms that we do not know.
    pub(super) fn turn_foreign(&mut self, top: ScopeId) {
        if self.env.dialect(top) != Dialect::Foreign {
            self.env.set_dialect(top, Dialect::Foreign);
        }
        self.env.scopes[top].is_lenient = true;
        if self.task.unit.library.is_none() {
            self.assume_core(top);
            self.env.scopes[top].is_open |= !self.implementation().is_some_and(|own| own.description().is_listed);
        }
    }

    /// The same, and it takes names from somewhere that we see only in part.
    pub(super) fn see_in_part(&mut self, top: ScopeId) {
        self.turn_foreign(top);
        self.env.scopes[top].is_open = true;
    }

    /// Code of the unit that we cannot see may define any name in `scope`, and export any.
    pub(in crate::expand::walk) fn lose_sight(&mut self, scope: ScopeId) {
        let top = self.env.top(scope);
        self.env.scopes[scope].is_open = true;
        self.env.scopes[top].is_open |= self.has_quirk(Quirks::NAMED_MODULES);
        self.modules.may_export_more = true;
    }

    /// Whether a name that is not bound so far can only be the unit's own.
    pub(in crate::expand::walk) fn sees_every_source(&self, top: ScopeId) -> bool {
        let is_settled = self.env.dialect(top) != Dialect::Foreign || self.has_fixed_names();
        is_settled && !self.env.scopes[top].is_open && self.world.knows_names
    }

    pub(in crate::expand::walk) fn note_opener(&mut self, binding: BindingId, scope: ScopeId) {
        if self.env.dialect(scope) != Dialect::Foreign || !self.env.is_standard(binding) {
            return;
        }
        let is_opener = match self.implementation().filter(|own| own.description().is_listed) {
            Some(own) => own.is_opener(&self.env.names.bindings[binding].name),
            None => matches!(self.env.meaning(binding), Meaning::Eval | Meaning::Load),
        };
        if is_opener {
            self.modules.openers.push(self.env.definer);
        }
    }

    /// Marks the procedures that lead to an opener, and says whether the code outside procedures does.
    fn is_opened_while_loading(&mut self) -> bool {
        let of_imports = self.env.mentions.iter().filter(|&&(_, used)| self.env.bindings[used].opens_caller);
        let mut pending: Vec<_> = of_imports.map(|&(user, _)| user).chain(self.modules.openers.drain(..)).collect();
        let mut users: FxHashMap<BindingId, Vec<Option<BindingId>>> = FxHashMap::default();
        for &(user, used) in self.env.mentions.iter().filter(|_| !pending.is_empty()) {
            users.entry(used).or_default().push(user);
        }
        let mut is_opened = false;
        while let Some(user) = pending.pop() {
            is_opened |= user.is_none();
            if let Some(procedure) = user {
                self.env.bindings[procedure].opens_caller = true;
                pending.extend(users.remove(&procedure).into_iter().flatten());
            }
        }
        is_opened
    }

    /// Allows for the ways to give a foreign top level names that no form of it shows.
    pub(super) fn settle_sight(&mut self, top: ScopeId) {
        if self.env.dialect(top) != Dialect::Foreign {
            return;
        }
        // What a procedure defines goes to the module that is being loaded when it is called.
        if self.is_opened_while_loading() && self.task.unit.library.is_none() {
            self.lose_sight(top);
        }
        if self.modules.is_module && self.has_quirk(Quirks::NAMED_MODULES) {
            let outsiders = self.task.sources.outsiders(self.task.unit.file);
            if outsiders.reflect || outsiders.share_module {
                self.lose_sight(top);
            }
        }
        // With no `define`, something else makes its environment.
        let define = self.env.intern("define");
        let lacks_base = self.env.bound_in(top, define).is_none() && !self.env.is_core(define);
        self.env.scopes[top].is_open |= lacks_base && self.task.unit.library.is_none();
    }
}
