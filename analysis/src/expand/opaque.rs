//! Forms that we do not understand. They may read, assign, call or rebind whatever they can name.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::macros::MacroId;
use super::names::{BindingId, BindingKind, Role, ScopeId};
use super::scope::{Dialect, Meaning, Name};
use super::syntax::Form;
use super::{Expander, Keyword};
use crate::core::{Expr, ExprId, VarId};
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

struct Mentions {
    reach: Reach,
    origin: Origin,
    /// The scope of the opaque form.
    scope: ScopeId,
    reads: Vec<ExprId>,
    read: FxHashSet<BindingId>,
    assigns: IndexSet<VarId, FxBuildHasher>,
    /// In the order they were met. Their templates are searched in turn.
    macros: IndexSet<MacroId, FxBuildHasher>,
}

/// Where an identifier stands in an opaque form.
#[derive(Clone, Copy, Default)]
struct Place {
    /// In quoted data or a macro's template, so hover does not apply to it.
    is_indirect: bool,
    is_operator: bool,
    follows_set: bool,
}

/// Whether a form with this name probably defines or imports something.
pub(super) fn sounds_like_definer(word: &str) -> bool {
    let parts = ["define", "struct", "import", "require", "include", "load"];
    word.starts_with("def") || word.split(['-', ':', '/']).any(|part| parts.contains(&part))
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
        };
        self.mention(form, Place::default(), scope, &mut mentions);
        let mut searched = 0;
        while let Some(&id) = mentions.macros.get_index(searched) {
            searched += 1;
            let (source, home) = (self.macros[id].source, self.macros[id].scope);
            let place = Place { is_indirect: true, ..Place::default() };
            self.mention(source, place, home, &mut mentions);
            if self.macros[id].is_opaque() && home != scope {
                // It may not be hygienic.
                self.mention(source, place, scope, &mut mentions);
            }
        }
        let assigns: Box<[VarId]> = mentions.assigns.into_iter().collect();
        let whole = if form.ident().is_some() { form.derived() } else { form.origin };
        if assigns.is_empty() {
            return self.unknown(&mentions.reads, whole);
        }
        // It may have assigned a variable, or bound its name anew, by the time it reads it.
        let before = self.emit(Expr::Opaque { reads: Box::default(), assigns: assigns.clone() }, form.derived());
        let during = self.emit(Expr::Opaque { reads: mentions.reads.into(), assigns }, form.derived());
        self.sequence(vec![before, during], whole)
    }

    fn mention(&mut self, form: Form<'a>, place: Place, scope: ScopeId, mentions: &mut Mentions) {
        if let Some(name) = Name::of(form) {
            return self.mention_name(name, place, scope, mentions);
        }
        let head = self.head_word(form);
        for (index, child) in form.children().iter().enumerate() {
            let place = Place {
                is_indirect: place.is_indirect || index > 0 && head == Some("quote"),
                is_operator: index == 0,
                follows_set: index == 1 && head == Some("set!"),
            };
            self.mention(child, place, scope, mentions);
        }
    }

    fn mention_name(&mut self, name: Name<'a>, place: Place, scope: ScopeId, mentions: &mut Mentions) {
        let binding = match self.resolve(name.ident, scope) {
            Ok(binding) => binding,
            Err(_) if place.is_indirect => return,
            Err(unbound) => return self.occurs_unbound(name.form, unbound),
        };
        if place.is_indirect {
            self.mark_used(binding);
        } else {
            self.occurs(name.form, binding, Role::Use);
        }
        match self.meaning(binding) {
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
        let origin = self.names.origin(binding);
        // Only a library's own macros can assign what it exports.
        let is_imported = self.symbol(name.ident) == name.ident
            && self.bindings[origin].home.is_none_or(|home| self.top(home) != self.top(scope));
        let is_only_called = place.is_operator && self.names.bindings[origin].kind == BindingKind::Procedure;
        place.follows_set
            || match mentions.reach {
                Reach::Everything => !is_imported,
                Reach::Templates => !is_imported && !is_only_called,
                Reach::Explicit => false,
            }
    }

    /// Whether `form` may be the use of a macro that we cannot expand.
    pub(super) fn has_unknown_operator(&mut self, form: Form<'a>, scope: ScopeId) -> bool {
        match form.head().and_then(|head| head.ident()).map(|ident| self.resolve(ident, scope)) {
            Some(Ok(binding)) => self.meaning(binding) == Meaning::Unknown,
            Some(Err(unbound)) => form.origin != Origin::Prelude && !self.is_mistaken_procedure(unbound),
            None => false,
        }
    }

    /// Allows for what an opaque form among the definitions of `home` may define.
    pub(super) fn declare_opaque_definitions(&mut self, form: Form<'a>, scope: ScopeId, home: ScopeId) {
        if self.dialect(scope) != Dialect::Foreign {
            self.may_define_mentioned(form, home);
        }
        let is_unknown =
            !matches!(form.head().and_then(|head| self.meaning_of(head, scope)), Some(Meaning::Keyword(_)));
        if let Some(name) = form.operands().first().and_then(Name::of).filter(|_| is_unknown)
            && matches!(self.meaning_of(name.form, scope), Some(Meaning::Builtin(_)))
        {
            self.declare_unknown(name, form, Meaning::Unknown, home);
        }
        self.declare_nested(form, scope, home);
    }

    fn declare_nested(&mut self, form: Form<'a>, scope: ScopeId, home: ScopeId) {
        let word = self.head_word(form).unwrap_or_default();
        let (is_definer, meaning) = match form.head().and_then(|head| self.meaning_of(head, scope)) {
            Some(Meaning::Keyword(Keyword::Lambda | Keyword::Let | Keyword::Quote | Keyword::Quasiquote)) => return,
            Some(Meaning::Keyword(Keyword::Define | Keyword::DefineStar | Keyword::DefineValues)) => {
                return self.declare_first_operand(form, Meaning::UnknownValue, home);
            }
            Some(Meaning::Keyword(Keyword::DefineRecordType)) => (true, Meaning::UnknownValue),
            Some(Meaning::Keyword(keyword)) if keyword.defines() => {
                return self.declare_first_operand(form, Meaning::Unknown, home);
            }
            Some(Meaning::Keyword(keyword)) => {
                (matches!(keyword, Keyword::Include | Keyword::IncludeCi), Meaning::Unknown)
            }
            Some(Meaning::Macro(id)) => (self.writes_definitions(id), Meaning::Unknown),
            Some(Meaning::Variable(_) | Meaning::Builtin(_)) => (false, Meaning::Unknown),
            _ if matches!(word, "define-method" | "define-generic") => (true, Meaning::UnknownValue),
            _ => (sounds_like_definer(word), Meaning::Unknown),
        };
        if !is_definer {
            return form.children().iter().for_each(|child| self.declare_nested(child, scope, home));
        }
        // It may make names of its own, as `make-point` from `point`.
        if form.head().is_some_and(|head| self.meaning_of(head, scope).is_none()) {
            self.usage.with_unbound_definer.insert(home);
        } else {
            self.scopes[home].is_open = true;
        }
        self.declare_first_operand(form, meaning, home);
        if ["record", "struct", "class", "condition"].iter().any(|part| word.contains(part)) {
            self.distrust_builtins(form, scope, home);
        }
    }

    fn writes_definitions(&self, id: MacroId) -> bool {
        let source = self.macros[id].source;
        let is_definition = self.head_word(source).is_some_and(sounds_like_definer);
        let mut found = false;
        for part in &source.children()[usize::from(is_definition)..] {
            part.for_each_identifier(&mut |_, ident| found |= sounds_like_definer(self.name(ident)));
        }
        found
    }

    fn declare_first_operand(&mut self, form: Form<'a>, meaning: Meaning, home: ScopeId) {
        let Some(target) = form.operands().first() else { return };
        if self.head_word(form) == Some("define-values") {
            return target.for_each_identifier(&mut |name, ident| {
                self.declare_unknown(Name { form: name, ident }, form, meaning, home)
            });
        }
        if let Some(name) = std::iter::successors(Some(target), |target| target.head()).last().and_then(Name::of) {
            self.declare_unknown(name, form, meaning, home);
        }
    }

    /// Any standard procedure that a record-like definition lists may be one of its accessors.
    fn distrust_builtins(&mut self, form: Form<'a>, scope: ScopeId, home: ScopeId) {
        for part in form.children() {
            match (Name::of(part), self.meaning_of(part.head().unwrap_or(part), scope)) {
                (Some(name), Some(Meaning::Builtin(_))) => {
                    self.declare_unknown(name, form, Meaning::UnknownValue, home)
                }
                (None, Some(Meaning::Keyword(_))) | (Some(_), _) => {}
                (None, _) => self.distrust_builtins(part, scope, home),
            }
        }
    }

    fn declare_unknown(&mut self, name: Name<'a>, form: Form<'a>, meaning: Meaning, home: ScopeId) {
        if self.bound_in(home, name.ident).is_none_or(|binding| self.bindings[binding].home != Some(home)) {
            let binding = self.bind(name, home, BindingKind::Unknown, meaning);
            self.names.bindings[binding].definition = form.origin.site();
        }
    }
}
