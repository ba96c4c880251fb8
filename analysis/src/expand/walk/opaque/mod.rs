//! Forms that we do not understand. They may read, assign, call or rebind whatever they can name.

mod definitions;
mod guess;
mod imported;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub(super) use self::imported::ImportedUses;
use super::Expander;
use crate::core::{Expr, ExprId, VarId};
use crate::expand::limits::DEPTH_LIMIT;
use crate::expand::macros::Macro;
use crate::expand::names::{BindingId, BindingKind, Role, ScopeId};
use crate::expand::scopes::{Form, MacroId, Meaning, Name, Syntax, sounds_like_definer};
use crate::source_map::Origin;

/// Which of the variables that a form names it may assign.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum MayAssign {
    /// All but the procedures that it only calls.
    #[default]
    Everything,
    /// A transformer that is being defined: those that follow `set!`.
    Explicit,
}

struct OpaqueMentions {
    reach: MayAssign,
    origin: Origin,
    /// The scope of the opaque form.
    scope: ScopeId,
    reads: Vec<ExprId>,
    read: FxHashSet<BindingId>,
    assigns: IndexSet<VarId, FxBuildHasher>,
    /// In the order they were met. Their templates are searched in turn.
    macros: IndexSet<MacroId, FxBuildHasher>,
}

impl OpaqueMentions {
    fn new(reach: MayAssign, origin: Origin, scope: ScopeId) -> Self {
        let (reads, read, assigns, macros) = Default::default();
        Self { reach, origin, scope, reads, read, assigns, macros }
    }
}

/// Where an identifier stands in an opaque form.
#[derive(Clone, Copy, Default)]
struct OpaquePlace {
    /// In quoted data or a macro's template, so hover does not apply to it.
    is_indirect: bool,
    is_operator: bool,
    follows_set: bool,
    /// In an operand that is also expanded as a guess.
    is_guessed: bool,
    /// At the start of what a definition or a list of bindings names, as `f` is in `(f x)`.
    is_target: bool,
}

impl<'a> Expander<'a> {
    pub(super) fn opaque(&mut self, form: Form<'a>, scope: ScopeId) -> ExprId {
        self.opaque_with(self.context.reach, form, scope)
    }

    pub(super) fn opaque_with(&mut self, reach: MayAssign, form: Form<'a>, scope: ScopeId) -> ExprId {
        let parts = if self.env.head_word(form).is_some() { form.operands() } else { form.children() };
        parts.iter().for_each(|part| self.doubt(part, reach == MayAssign::Explicit, scope));
        let place = OpaquePlace { is_guessed: self.can_guess(form), ..OpaquePlace::default() };
        self.unknown_use(reach, form, place, scope)
    }

    /// What a transformer quotes may become code. Elsewhere, what is quoted is data.
    fn doubt(&mut self, form: Form<'a>, is_transformer: bool, scope: ScopeId) {
        match form.ident() {
            Some(ident) => self.env.note_uncertain(form, self.env.resolve(ident, scope).ok()),
            None if !is_transformer && self.env.head_word(form) == Some("quote") => {}
            None => form.children().iter().for_each(|child| self.doubt(child, is_transformer, scope)),
        }
    }

    /// What a form may do if it means something else than we take it to.
    pub(super) fn unseen_use(&mut self, form: Form<'a>, scope: ScopeId) -> ExprId {
        self.unknown_use(
            MayAssign::Everything,
            form,
            OpaquePlace { is_indirect: true, ..OpaquePlace::default() },
            scope,
        )
    }

    /// What the code may do that a helper of some macro makes from this template.
    pub(super) fn helper_template(&mut self, template: Form<'a>, origin: Origin, scope: ScopeId) -> ExprId {
        let template = self.env.arena.alloc(Syntax { origin, ..*template });
        self.unknown_use(
            MayAssign::Explicit,
            template,
            OpaquePlace { is_indirect: true, ..OpaquePlace::default() },
            scope,
        )
    }

    fn unknown_use(&mut self, reach: MayAssign, form: Form<'a>, place: OpaquePlace, scope: ScopeId) -> ExprId {
        let mut mentions = OpaqueMentions::new(reach, form.derived(), scope);
        if let Some(head) = form.head().and_then(Name::of).filter(|_| place.is_guessed) {
            self.mention_name(head, OpaquePlace { is_operator: true, ..OpaquePlace::default() }, scope, &mut mentions);
        }
        self.mention(form, place, scope, &mut mentions);
        let (mut searched, mut effects) = (0, Vec::new());
        while let Some(&id) = mentions.macros.get_index(searched) {
            searched += 1;
            match self.imported_use(id, scope, &mut mentions) {
                Some(call) => effects.push(call),
                None => self.mention_macro(id, scope, &mut mentions),
            }
        }
        let guess = place.is_guessed.then(|| self.guess(reach, form, scope));
        let assigns: Box<[VarId]> = mentions.assigns.into_iter().collect();
        let whole = if form.ident().is_some() || place.is_indirect { form.derived() } else { form.origin };
        if assigns.is_empty() && guess.is_none() && effects.is_empty() {
            return self.core.unknown(&mentions.reads, whole);
        }
        // It may have assigned a variable, or bound its name anew, by the time it reads it.
        let before = (!assigns.is_empty())
            .then(|| self.core.emit(Expr::Opaque { reads: Box::default(), assigns: assigns.clone() }, form.derived()));
        let during = self.core.emit(Expr::Opaque { reads: mentions.reads.into(), assigns }, form.derived());
        self.core.sequence(effects.into_iter().chain(before).chain(guess).chain([during]).collect(), whole)
    }

    fn mention_macro(&mut self, id: MacroId, scope: ScopeId, mentions: &mut OpaqueMentions) {
        let Macro { source, scope: home, .. } = *self.macro_definition(id);
        self.mention(source, OpaquePlace { is_indirect: true, ..OpaquePlace::default() }, home, mentions);
        if self.macros.is_opaque(id) && home != scope {
            self.mention_unhygienic(source, scope, mentions);
        }
    }

    /// A transformer may give its words the meaning that they have at the use.
    fn mention_unhygienic(&mut self, source: Form<'a>, scope: ScopeId, mentions: &mut OpaqueMentions) {
        self.mention(source, OpaquePlace { is_indirect: true, ..OpaquePlace::default() }, scope, mentions);
        source.for_each_identifier(&mut |form, ident| {
            let binding = self.env.resolve(ident, scope).ok().filter(|&it| !self.env.is_standard(it));
            binding.inspect(|_| self.env.note_uncertain(form, binding));
        });
    }

    fn mention(&mut self, form: Form<'a>, place: OpaquePlace, scope: ScopeId, mentions: &mut OpaqueMentions) {
        if let Some(name) = Name::of(form) {
            return self.mention_name(name, place, scope, mentions);
        }
        let head = self.env.head_word(form);
        if head.is_some_and(|word| word == "include" || word.starts_with("include-") || word.starts_with("include/")) {
            self.mention_included(form, scope, mentions);
        }
        let is_binding = |item: &Syntax| matches!(item.list(), Some([name, _]) if name.ident().is_some());
        let (is_bindings, is_definition) =
            (form.children().iter().all(is_binding), head.is_some_and(sounds_like_definer));
        for (index, child) in form.children().iter().enumerate() {
            let place = OpaquePlace {
                is_indirect: place.is_indirect || index > 0 && head == Some("quote"),
                is_operator: index == 0,
                follows_set: index == 1 && head == Some("set!"),
                is_guessed: place.is_guessed,
                is_target: is_bindings || index == 1 && is_definition || index == 0 && place.is_target,
            };
            self.mention(child, place, scope, mentions);
        }
    }

    fn mention_included(&mut self, form: Form<'a>, scope: ScopeId, mentions: &mut OpaqueMentions) {
        let is_plain = self.env.head_word(form) == Some("include") && self.context.depth < DEPTH_LIMIT / 2;
        match is_plain.then(|| self.include(form, false, scope)) {
            Some(Ok(forms)) => self.nested(1, |this| {
                let place = OpaquePlace { is_indirect: true, ..OpaquePlace::default() };
                for form in forms {
                    this.doubt(form, false, scope);
                    this.mention(form, place, scope, mentions);
                }
            }),
            _ => mentions.reads.push(self.unseen_code(mentions.origin, mentions.scope)),
        }
    }

    fn mention_name(&mut self, name: Name<'a>, mut place: OpaquePlace, scope: ScopeId, mentions: &mut OpaqueMentions) {
        let resolved = self.env.resolve(name.ident, scope);
        let may_be_rebound = resolved.ok().is_none_or(|binding| !self.is_imported(name, binding, scope));
        if place.is_guessed && !place.is_indirect && may_be_rebound && self.context.opaque_depth == 0 {
            // Whatever the guess makes of it, the form may bind it anew.
            mentions.reads.push(self.core.unknown(&[], name.form.origin));
        }
        place.is_indirect |= place.is_guessed;
        let binding = match resolved {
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
            Meaning::Macro(id) if id.as_hosted().is_some() || self.describes_type(id) => return,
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
        place: OpaquePlace,
        scope: ScopeId,
        mentions: &OpaqueMentions,
    ) -> bool {
        let kind = self.env.names.bindings[self.env.names.origin(binding)].kind;
        let is_only_called = place.is_operator
            && !place.is_target
            && matches!(kind, BindingKind::Procedure | BindingKind::Derived | BindingKind::Generic);
        place.follows_set
            || mentions.reach == MayAssign::Everything && !is_only_called && !self.is_imported(name, binding, scope)
    }

    /// Only a library's own macros can assign what it exports.
    fn is_imported(&self, name: Name<'a>, binding: BindingId, scope: ScopeId) -> bool {
        let home = self.env.bindings[self.env.names.origin(binding)].home;
        self.env.symbol(name.ident) == name.ident && home.is_none_or(|home| self.env.top(home) != self.env.top(scope))
    }
}
