//! Forms that we do not understand. They may read, assign, call or rebind whatever they can name.

mod definitions;
mod locals;

use indexmap::IndexSet;
use locals::{Exception, Exceptions};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Expander;
use crate::core::{Expr, ExprId, VarId};
use crate::expand::macros::Macro;
use crate::expand::names::{BindingId, BindingKind, Role, ScopeId};
use crate::expand::scopes::{Form, MacroId, Meaning, Name};
use crate::source_map::Origin;

/// Which of the variables that a form names it may assign.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Everything,
    /// An exported macro's templates: all but the procedures that they only call.
    Templates,
    /// A transformer that is being defined: those that follow `set!`.
    Explicit,
}

struct Mentions<'a> {
    reach: Reach,
    origin: Origin,
    /// The scope of the opaque form.
    scope: ScopeId,
    reads: Vec<ExprId>,
    read: FxHashSet<BindingId>,
    assigns: IndexSet<VarId, FxBuildHasher>,
    /// In the order they were met. Their templates are searched in turn.
    macros: IndexSet<MacroId, FxBuildHasher>,
    exceptions: Exceptions<'a>,
}

/// Where an identifier stands in an opaque form.
#[derive(Clone, Copy, Default)]
struct Place {
    /// In quoted data or a macro's template, so hover does not apply to it.
    is_indirect: bool,
    is_operator: bool,
    follows_set: bool,
    /// The scope that the binding forms around it seem to make.
    guessed: Option<ScopeId>,
}

impl<'a> Expander<'a> {
    pub(super) fn opaque(&mut self, form: Form<'a>, scope: ScopeId) -> ExprId {
        self.opaque_with(Reach::Everything, form, scope)
    }

    pub(super) fn opaque_with(&mut self, reach: Reach, form: Form<'a>, scope: ScopeId) -> ExprId {
        let mut mentions = Mentions {
            reach,
            origin: form.derived(),
            scope,
            reads: Vec::new(),
            read: FxHashSet::default(),
            assigns: IndexSet::default(),
            macros: IndexSet::default(),
            exceptions: Exceptions::default(),
        };
        self.mention(form, Place::default(), scope, &mut mentions);
        let mut searched = 0;
        while let Some(&id) = mentions.macros.get_index(searched) {
            searched += 1;
            let Macro { source, scope: home, .. } = *self.macro_definition(id);
            let place = Place { is_indirect: true, ..Place::default() };
            self.mention(source, place, home, &mut mentions);
            if self.macros.is_opaque(id) && home != scope {
                // It may not be hygienic.
                self.mention(source, place, scope, &mut mentions);
            }
        }
        let assigns: Box<[VarId]> = mentions.assigns.into_iter().collect();
        let whole = if form.ident().is_some() { form.derived() } else { form.origin };
        if assigns.is_empty() {
            return self.core.unknown(&mentions.reads, whole);
        }
        // It may have assigned a variable, or bound its name anew, by the time it reads it.
        let before = self.core.emit(Expr::Opaque { reads: Box::default(), assigns: assigns.clone() }, form.derived());
        let during = self.core.emit(Expr::Opaque { reads: mentions.reads.into(), assigns }, form.derived());
        self.core.sequence(vec![before, during], whole)
    }

    fn mention(&mut self, form: Form<'a>, mut place: Place, scope: ScopeId, mentions: &mut Mentions<'a>) {
        match mentions.exceptions.get(&std::ptr::from_ref(form)) {
            Some(Exception::Binder) => place.is_indirect = true,
            Some(&Exception::Outside(outer)) => place.guessed = Some(outer),
            None => {}
        }
        if let Some(name) = Name::of(form) {
            return self.mention_name(name, place, scope, mentions);
        }
        let head = self.env.head_word(form);
        if head.is_some_and(|word| word == "include" || word.starts_with("include-") || word.starts_with("include/")) {
            mentions.reads.push(self.unseen_code(mentions.origin, mentions.scope));
        }
        if !place.is_indirect {
            place.guessed = Some(self.guess_scope(form, place.guessed.unwrap_or(scope), &mut mentions.exceptions));
        }
        for (index, child) in form.children().iter().enumerate() {
            let place = Place {
                is_indirect: place.is_indirect || index > 0 && head == Some("quote"),
                is_operator: index == 0,
                follows_set: index == 1 && head == Some("set!"),
                guessed: place.guessed,
            };
            self.mention(child, place, scope, mentions);
        }
    }

    fn mention_name(&mut self, name: Name<'a>, mut place: Place, scope: ScopeId, mentions: &mut Mentions<'a>) {
        if let Some(guessed) = place.guessed.filter(|&guessed| guessed != scope && !place.is_indirect)
            && let Ok(local) = self.env.resolve(name.ident, guessed)
            && self.env.resolve(name.ident, scope).ok() != Some(local)
        {
            self.env.occurs(name.form, local, if place.follows_set { Role::Assignment } else { Role::Use });
            mentions.reads.push(self.core.unknown(&[], name.form.origin));
            place.is_indirect = true;
        }
        let binding = match self.env.resolve(name.ident, scope) {
            Ok(binding) => binding,
            Err(_) if place.is_indirect => return,
            Err(unbound) => return self.env.occurs_unbound(name.form, unbound),
        };
        if place.is_indirect {
            self.env.mark_used(binding);
        } else {
            self.env.occurs(name.form, binding, Role::Use);
        }
        match self.env.meaning(binding) {
            Meaning::Macro(id) => return mentions.macros.extend([id]),
            Meaning::Keyword(_) | Meaning::Unknown | Meaning::UnknownValue => return,
            Meaning::Variable(variable) if self.may_assign(name, binding, place, scope, mentions) => {
                mentions.assigns.insert(variable);
            }
            Meaning::Builtin(_) if place.follows_set => {
                mentions.assigns.extend(self.storage_of(binding));
            }
            _ => {}
        }
        if mentions.read.insert(binding) || !place.is_indirect {
            let origin = if place.is_indirect { mentions.origin } else { name.form.origin };
            mentions.reads.push(self.value_of(binding, origin, mentions.scope));
        }
    }

    fn may_assign(
        &self,
        name: Name<'a>,
        binding: BindingId,
        place: Place,
        scope: ScopeId,
        mentions: &Mentions,
    ) -> bool {
        let origin = self.env.names.origin(binding);
        // Only a library's own macros can assign what it exports.
        let is_imported = self.env.symbol(name.ident) == name.ident
            && self.env.bindings[origin].home.is_none_or(|home| self.env.top(home) != self.env.top(scope));
        let is_only_called = place.is_operator && self.env.names.bindings[origin].kind == BindingKind::Procedure;
        place.follows_set
            || match mentions.reach {
                Reach::Everything => !is_imported,
                Reach::Templates => !is_imported && !is_only_called,
                Reach::Explicit => false,
            }
    }
}
