//! An input to a REPL or to `eval`. It starts with the names that earlier ones left, and leaves its own to later ones.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::Expander;
use crate::core::{ExprId, VarId};
use crate::expand::names::{BindingId, BindingKind, Names};
use crate::expand::scopes::{Form, Ident, Meaning};
use crate::expand::top_level::TopLevel;
use crate::expand::unit::External;

#[derive(Default)]
pub(super) struct SessionInput<'a> {
    /// Nothing, if the unit is not an input.
    pub(super) earlier: Option<&'a TopLevel>,
    inherited: FxHashMap<Ident, BindingId>,
    /// Its own variables that later inputs can name.
    pub(super) defined: Vec<(VarId, External)>,
    /// A transformer has run since the last top-level form.
    pub(super) has_transformed: bool,
    pub(super) before_transformed: Vec<ExprId>,
}

impl<'a> Expander<'a> {
    pub(super) fn is_input(&self) -> bool {
        self.input.earlier.is_some()
    }

    pub(super) fn inherit_names(&mut self) {
        for (name, link) in self.input.earlier.into_iter().flat_map(|earlier| &earlier.names) {
            let ident = self.env.intern(name);
            let binding = match *link {
                Some(link) => self.with_loader(|loader| loader.follow(link)),
                None => {
                    let variable = self.top_level_variable(ident);
                    self.env.new_binding(name.clone(), BindingKind::Variable, Meaning::Variable(variable))
                }
            };
            self.env.attach(Names::ROOT, ident, binding);
            self.input.inherited.insert(ident, binding);
        }
    }

    pub(super) fn is_inherited(&self, ident: Ident, binding: BindingId) -> bool {
        self.input.inherited.get(&ident) == Some(&binding)
    }

    /// The variable with this name, which a later input may yet define.
    pub(super) fn top_level_variable(&mut self, ident: Ident) -> VarId {
        let name = self.env.name(ident);
        self.external(External::TopLevel(name.into()), name)
    }

    /// Whether a definition of the name only gives a value to the variable that it already stands for.
    pub(super) fn names_top_level_variable(&self, ident: Ident) -> bool {
        let is_variable = |earlier: &TopLevel| match self.env.resolve(ident, Names::ROOT) {
            Ok(binding) => self.is_inherited(ident, binding) && earlier.names[self.env.name(ident)].is_none(),
            Err(_) => true,
        };
        self.input.earlier.is_some_and(is_variable)
    }

    /// The helpers that a transformer has read must still be the same when the run comes to this form.
    pub(super) fn mark_if_transformed(&mut self, form: Form<'a>) -> Option<ExprId> {
        let mark = std::mem::take(&mut self.input.has_transformed).then(|| self.core.unknown(&[], form.derived()))?;
        self.input.before_transformed.push(mark);
        Some(mark)
    }

    pub(super) fn bequeath_names(&mut self) {
        let written =
            self.env.bound.iter().filter(|&(&(scope, it), _)| scope == Names::ROOT && self.env.symbol(it) == it);
        let mut own: Vec<(Ident, BindingId)> = written.map(|(&(_, ident), &binding)| (ident, binding)).collect();
        own.retain(|&(ident, binding)| {
            !self.is_inherited(ident, binding) && self.env.names.bindings[binding].kind != BindingKind::Unknown
        });
        self.modules.exports.clear();
        for (ident, binding) in own {
            match self.env.bindings[binding].meaning {
                Meaning::Variable(variable) if self.env.bindings[binding].home == Some(Names::ROOT) => {
                    self.input.defined.push((variable, External::TopLevel(SmolStr::new(self.env.name(ident)))));
                }
                _ => self.modules.exports.push((ident, binding)),
            }
        }
    }
}
