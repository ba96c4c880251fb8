//! Fresh identifiers, and which step of expansion made each.

use super::{Dialect, Ident, IdentState, Mark, NameEnv};
use crate::expand::names::{BindingKind, Names, ScopeId};

impl NameEnv<'_> {
    /// The mark of a step that is about to rename its template's identifiers, and will make no others meanwhile.
    pub(in crate::expand) fn next_mark(&self) -> Mark {
        Mark(self.idents.len() as u32)
    }

    /// The mark of a step that renames identifiers as it comes to them.
    pub(in crate::expand) fn reserve_mark(&mut self) -> Mark {
        let nameless = self.intern("");
        Mark(self.rename(nameless, Names::ROOT).0)
    }

    /// A fresh identifier for one that a macro of `scope` has in its template, in a step of its own.
    pub(in crate::expand) fn rename(&mut self, ident: Ident, scope: ScopeId) -> Ident {
        self.rename_in(self.next_mark(), ident, scope)
    }

    pub(in crate::expand) fn rename_in(&mut self, mark: Mark, ident: Ident, scope: ScopeId) -> Ident {
        let IdentState { name, symbol, .. } = self.idents[ident];
        self.idents.push(IdentState {
            name,
            symbol,
            renames: Some((ident, scope)),
            mark,
            is_bound: false,
            is_local: false,
        })
    }

    /// An identifier that means nothing until something binds it, as a temporary or a generated symbol does.
    pub(in crate::expand) fn fresh(&mut self, name: &str) -> Ident {
        let (symbol, nowhere) = (self.intern(name), self.nowhere());
        self.perhaps_defined.insert((nowhere, symbol));
        self.rename(symbol, nowhere)
    }

    pub(in crate::expand) fn is_fresh(&self, ident: Ident) -> bool {
        self.idents[ident].renames.is_some_and(|(_, scope)| Some(scope) == self.nowhere)
    }

    /// A name that no earlier call has given.
    pub(in crate::expand) fn numbered(&mut self, prefix: &str) -> String {
        self.numbered += 1;
        format!("{prefix}{}", self.numbered)
    }

    fn nowhere(&mut self) -> ScopeId {
        let scope = self.nowhere.unwrap_or_else(|| self.new_top_level(None, Dialect::Foreign));
        *self.nowhere.insert(scope)
    }

    /// What a step makes of an identifier of `scope`: the same each time, unless it has met one that means otherwise.
    pub(in crate::expand) fn marked(&mut self, mark: Mark, ident: Ident, scope: ScopeId) -> Ident {
        let meaning = |scope| self.resolve(ident, scope).ok().map(|binding| self.names.origin(binding));
        let mut at_once = (mark.0..self.idents.len() as u32).map(Ident).take_while(|&it| self.idents[it].mark == mark);
        let known = self.marked.get(&(mark, ident)).copied();
        let known = known.or_else(|| at_once.find(|&it| self.idents[it].renames.is_some_and(|(own, _)| own == ident)));
        match known.and_then(|known| Some((known, self.idents[known].renames?.1))) {
            Some((known, home)) if home == scope || meaning(home) == meaning(scope) => known,
            Some(_) => self.rename_in(mark, ident, scope),
            None => {
                let fresh = self.rename_in(mark, ident, scope);
                self.marked.insert((mark, ident), fresh);
                fresh
            }
        }
    }

    /// The identifier that `symbol` would be, had it been written where `model` was.
    pub(in crate::expand) fn written_like(&mut self, symbol: Ident, model: Ident) -> Ident {
        let IdentState { renames: Some((original, scope)), mark, .. } = self.idents[model] else { return symbol };
        let inner = self.written_like(symbol, original);
        self.allow_for_unlisted(inner, scope);
        self.marked(mark, inner, scope)
    }

    /// The scope that stands for another library has only the names that its macros spell out.
    pub(in crate::expand) fn allow_for_unlisted(&mut self, ident: Ident, scope: ScopeId) {
        if let Err(unbound) = self.resolve(ident, scope)
            && self.top(unbound.scope) != Names::ROOT
        {
            self.perhaps_defined.insert((unbound.scope, unbound.symbol));
        }
    }

    /// Whether two identifiers, each in its scope, have one binding. Where we cannot see one's, the names decide.
    pub(in crate::expand) fn mean_the_same(&self, one: (Ident, ScopeId), other: (Ident, ScopeId)) -> bool {
        let visible = |(ident, scope)| {
            let binding = self.names.origin(self.resolve(ident, scope).ok()?);
            (self.names.bindings[binding].kind != BindingKind::Unknown).then_some(binding)
        };
        match (visible(one), visible(other)) {
            (Some(expected), Some(found)) if self.is_standard(expected) && self.is_standard(found) => {
                self.names.bindings[expected].name == self.names.bindings[found].name
            }
            (Some(expected), Some(found)) => expected == found,
            (Some(only), None) | (None, Some(only)) if !self.is_standard(only) => false,
            _ => self.symbol(one.0) == self.symbol(other.0),
        }
    }
}
