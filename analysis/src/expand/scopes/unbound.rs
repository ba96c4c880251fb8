//! What is learned of the names that nothing binds. It is kept as a list of notes, which a copy of a definition repeats.

use super::{Form, Ident, Meaning, NameEnv, sounds_like_definer};
use crate::expand::names::{BindingId, BindingKind, Role, ScopeId};
use crate::source_map::Origin;

/// A name that nothing binds, and the scope in which the search for it ended.
#[derive(Clone, Copy)]
pub(in crate::expand) struct Unbound {
    pub(in crate::expand) symbol: Ident,
    pub(in crate::expand) scope: ScopeId,
}

#[derive(Clone, Copy)]
pub(in crate::expand) enum UnboundNote {
    Used {
        origin: Origin,
        used_in: ScopeId,
        place: NamePlace,
    },
    Assigned,
    /// It is an operator, and was taken for a procedure or not.
    Judged {
        is_procedure: bool,
    },
    /// An opaque form in the scope mentions it, and so may define it.
    PerhapsDefined,
    /// It starts a form such as `(define-struct ...)` in the scope.
    Definer,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::expand) enum NamePlace {
    Code,
    Export,
    /// It starts a list among the operands of an opaque form, where it may also be data.
    GuessedCall,
}

impl<'a> NameEnv<'a> {
    pub(in crate::expand) fn note(&mut self, unbound: Unbound, note: UnboundNote) {
        match note {
            UnboundNote::PerhapsDefined => _ = self.perhaps_defined.insert((unbound.scope, unbound.symbol)),
            UnboundNote::Definer => _ = self.with_unbound_definer.insert(unbound.scope),
            _ => {}
        }
        self.notes.push((unbound, note));
    }

    pub(in crate::expand) fn has_unbound_names(&self) -> bool {
        !self.notes.is_empty() || !self.unbound_bindings.is_empty()
    }

    /// Notes an identifier that nothing binds, so that its other occurrences can be found.
    pub(in crate::expand) fn occurs_unbound(&mut self, form: Form<'a>, unbound: Unbound) {
        let binding = self.unbound_binding(unbound.symbol);
        self.occurs(form, binding, Role::Use);
    }

    /// The binding that all unbound uses of a name share.
    pub(in crate::expand) fn unbound_binding(&mut self, symbol: Ident) -> BindingId {
        self.unbound_bindings.get(&symbol).copied().unwrap_or_else(|| {
            let binding = self.new_binding(self.name(symbol), BindingKind::Unknown, Meaning::Unknown);
            self.unbound_bindings.insert(symbol, binding);
            binding
        })
    }

    /// Keeps the names in `form` from being reported as unbound in `home`.
    pub(in crate::expand) fn may_define_mentioned(&mut self, form: Form<'a>, home: ScopeId) {
        for operand in form.operands() {
            operand.for_each_identifier(&mut |_, ident| {
                self.note(Unbound { symbol: self.symbol(ident), scope: home }, UnboundNote::PerhapsDefined);
            });
        }
    }

    /// Whether an opaque form in `scope` or around it mentions this name.
    pub(in crate::expand) fn is_perhaps_defined(&self, symbol: Ident, scope: ScopeId) -> bool {
        self.enclosing(scope).any(|scope| self.perhaps_defined.contains(&(scope, symbol)))
    }

    /// Whether code that we cannot see may define this name in `scope` or around it.
    pub(in crate::expand) fn may_define(&self, symbol: Ident, scope: ScopeId) -> bool {
        self.enclosing(scope).any(|scope| {
            self.scopes[scope].is_open
                || self.perhaps_defined.contains(&(scope, symbol))
                || self.with_unbound_definer.contains(&scope) && !sounds_like_definer(self.name(symbol))
        })
    }
}
