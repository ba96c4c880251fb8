//! Spells the identifiers of an expansion so that its text means what the expansion does.
//!
//! A variable that a macro binds is numbered from 1 if its name is shared. A user's local variable that would hide a
//! name from a template gets the number 0.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use schemeflow_syntax::write_symbol;

use crate::expand::names::{BindingId, ScopeId};
use crate::expand::scopes::{Form, Ident, Name, NameEnv};
use crate::source_map::Node;

pub(super) struct Hygiene<'h, 'a> {
    env: &'h NameEnv<'a>,
    /// A place in a template has one for each use, and a symbol that a transformer quotes may have any.
    meanings: FxHashMap<Node, Vec<BindingId>>,
    made_up: FxHashSet<BindingId>,
    /// Those that the user wrote.
    locals: FxHashSet<BindingId>,
    /// By their sites, since a macro may copy a binding.
    hiders: FxHashSet<Node>,
}

impl<'h, 'a> Hygiene<'h, 'a> {
    pub(super) fn of(env: &'h NameEnv<'a>) -> Self {
        let mut meanings: FxHashMap<Node, Vec<BindingId>> = FxHashMap::default();
        env.names.occurrences.iter().for_each(|it| meanings.entry(it.node).or_default().push(it.binding));
        let made_up = env.bound.iter().filter(|&(&(_, ident), _)| env.symbol(ident) != ident);
        let local = env.names.scopes.iter().filter(|&(id, scope)| scope.form.is_some() && env.top(id) != id);
        Self {
            env,
            meanings,
            made_up: made_up.map(|(_, &binding)| binding).collect(),
            locals: local.flat_map(|(_, scope)| scope.bindings.iter().copied()).collect(),
            hiders: FxHashSet::default(),
        }
    }

    fn meaning(&self, form: Form<'a>) -> Option<BindingId> {
        let meanings = self.meanings.get(&form.text()?)?;
        let is_made_up = form.ident().is_some_and(|ident| self.env.is_made_up_binder(self.env.binder(ident)));
        meanings.iter().rfind(|it| self.made_up.contains(it) == is_made_up).or(meanings.last()).copied()
    }

    fn site_of_meaning(&self, form: Form<'a>) -> Option<Node> {
        self.env.names.bindings[self.meaning(form)?].site
    }

    /// The identifier that binds this one, if a macro made that up. A template may also use the same one unbound.
    fn made_up_binder(&self, name: Name<'a>) -> Option<Ident> {
        let binder = self.env.binder(name.ident);
        let is_bound_here = self.meaning(name.form).is_none_or(|binding| self.made_up.contains(&binding));
        (self.env.is_made_up_binder(binder) && is_bound_here).then_some(binder)
    }

    /// Looks at the identifiers of one expansion, whose use is in `scope`.
    pub(super) fn find_hiders(&mut self, names: &[Name<'a>], scope: ScopeId) {
        let is_free =
            |name: &&Name<'a>| self.env.symbol(name.ident) != name.ident && self.made_up_binder(**name).is_none();
        let mut free: FxHashMap<&str, FxHashSet<Option<Node>>> = FxHashMap::default();
        for name in names.iter().filter(is_free) {
            free.entry(self.env.name(name.ident)).or_default().insert(self.site_of_meaning(name.form));
        }
        let around = self.env.enclosing(scope).take_while(|&it| it != self.env.top(scope));
        let around = around.flat_map(|it| self.env.names.scopes[it].bindings.iter().copied());
        let locals = around.chain(names.iter().filter_map(|name| self.meaning(name.form)));
        let locals = locals.filter(|id| self.locals.contains(id)).map(|id| &self.env.names.bindings[id]);
        let hiders = locals
            .filter(|it| free.get(it.name.as_str()).is_some_and(|meant| meant.iter().any(|&site| site != it.site)));
        let sites: Vec<Node> = hiders.filter_map(|it| it.site).collect();
        self.hiders.extend(sites);
    }

    pub(super) fn respelled(&self) -> Vec<(Node, String)> {
        let respelled = |(&node, ids): (&Node, &Vec<BindingId>)| {
            let binding = &self.env.names.bindings[*ids.last()?];
            self.hiders.contains(&binding.site?).then(|| (node, write_symbol(&numbered(&binding.name, 0))))
        };
        self.meanings.iter().filter_map(respelled).collect()
    }

    /// How to spell the identifiers of one expansion.
    pub(super) fn spellings(&self, names: &[Name<'a>]) -> impl Fn(Name<'a>) -> String {
        let mut binders: IndexMap<&str, IndexSet<Option<Ident>, FxBuildHasher>, FxBuildHasher> = IndexMap::default();
        for &name in names {
            binders.entry(self.env.name(name.ident)).or_default().insert(self.made_up_binder(name));
        }
        let mut numbers: FxHashMap<Ident, usize> = FxHashMap::default();
        for (word, sharers) in binders.iter().filter(|(_, sharers)| sharers.len() > 1) {
            let free = (1..).filter(|&number| !binders.contains_key(numbered(word, number).as_str()));
            numbers.extend(sharers.iter().flatten().copied().zip(free));
        }
        move |name| {
            let number = match self.made_up_binder(name) {
                Some(binder) => numbers.get(&binder).copied(),
                None => self.site_of_meaning(name.form).filter(|site| self.hiders.contains(site)).map(|_| 0),
            };
            let word = self.env.name(name.ident);
            number.map_or_else(|| word.to_owned(), |number| numbered(word, number))
        }
    }
}

fn numbered(word: &str, number: usize) -> String {
    format!("{word}.{number}")
}
