//! What an opaque form among definitions may define.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::expand::keyword::Keyword;
use crate::expand::macros::Macro;
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Form, MacroId, Meaning, Name, Unbound, UnboundNote, sounds_like_definer};
use crate::expand::walk::Expander;
use crate::implementations::{PLAIN_DEFINERS, has_word};
use crate::source_map::Origin;

impl<'a> Expander<'a> {
    /// Whether `form` may be the use of a macro that we cannot expand.
    pub(in crate::expand::walk) fn has_unknown_operator(&mut self, form: Form<'a>, scope: ScopeId) -> bool {
        match form.head().and_then(|head| head.ident()).map(|ident| self.env.resolve(ident, scope)) {
            Some(Ok(binding)) => self.env.meaning(binding) == Meaning::Unknown,
            Some(Err(unbound)) => form.origin != Origin::Prelude && !self.is_call_of_unbound(form, unbound),
            None => false,
        }
    }

    /// Allows for what an opaque form among the definitions of `home` may define.
    pub(in crate::expand::walk) fn declare_opaque_definitions(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        home: ScopeId,
    ) {
        self.env.may_define_mentioned(form, home);
        if home == self.env.top(home) && self.may_export(form, scope) {
            self.modules.may_export_more = true;
        }
        let is_unknown =
            !matches!(form.head().and_then(|head| self.env.meaning_of(head, scope)), Some(Meaning::Keyword(_)));
        if let Some(name) = form.operands().first().and_then(Name::of).filter(|_| is_unknown)
            && matches!(self.env.meaning_of(name.form, scope), Some(Meaning::Builtin(_)))
        {
            self.declare_unknown(name, form, Meaning::Unknown, home);
        }
        self.declare_nested(form, scope, home);
    }

    fn declare_nested(&mut self, form: Form<'a>, scope: ScopeId, home: ScopeId) {
        let word = self.env.head_word(form).unwrap_or_default();
        let (is_definer, meaning) = match form.head().and_then(|head| self.env.meaning_of(head, scope)) {
            Some(Meaning::Keyword(Keyword::Lambda | Keyword::Let | Keyword::Quote | Keyword::Quasiquote)) => return,
            Some(Meaning::Keyword(Keyword::Define | Keyword::DefineStar | Keyword::DefineValues)) => {
                return self.declare_first_operand(form, Meaning::UnknownValue, home);
            }
            Some(Meaning::Keyword(keyword)) if keyword.defines_record() || keyword.defines_methods() => {
                (true, Meaning::UnknownValue)
            }
            Some(Meaning::Keyword(keyword)) if keyword.defines() => {
                return self.declare_first_operand(form, Meaning::Unknown, home);
            }
            Some(Meaning::Keyword(keyword)) => {
                (matches!(keyword, Keyword::Include | Keyword::IncludeCi), Meaning::Unknown)
            }
            Some(Meaning::Macro(id)) => (self.may_make_names(id), Meaning::Unknown),
            Some(Meaning::Variable(_) | Meaning::Builtin(_)) => (false, Meaning::Unknown),
            _ if matches!(word, "define-method" | "define-generic") => (true, Meaning::UnknownValue),
            _ => (sounds_like_definer(word), Meaning::Unknown),
        };
        if !is_definer {
            return form.children().iter().for_each(|child| self.declare_nested(child, scope, home));
        }
        // It may make names of its own, as `make-point` from `point`.
        match form.head().and_then(|head| self.env.meaning_of(head, scope)) {
            None => {
                let symbol = self.env.intern(word);
                self.env.note(Unbound { symbol, scope: home }, UnboundNote::Definer);
            }
            Some(Meaning::Keyword(Keyword::DefineRecordType)) if !self.has_record_extension(form) => {}
            Some(Meaning::Unknown | Meaning::UnknownValue)
                if has_word(PLAIN_DEFINERS, word) && self.is_hosted_operator(form, scope) => {}
            Some(_) => self.env.scopes[home].is_open = true,
        }
        self.declare_first_operand(form, meaning, home);
        if ["record", "struct", "class", "condition"].iter().any(|part| word.contains(part)) {
            self.distrust_builtins(form, scope, home);
        }
    }

    fn is_hosted_operator(&self, form: Form<'a>, scope: ScopeId) -> bool {
        let binding = form.head().and_then(|head| self.env.resolve(head.ident()?, scope).ok());
        binding.is_some_and(|binding| self.env.is_standard(binding))
    }

    /// Whether a macro that is not expanded may define a name that its use does not mention.
    fn may_make_names(&mut self, id: MacroId) -> bool {
        self.is_procedural(id) || self.macro_mentions(id, sounds_like_definer)
    }

    /// Whether an opaque form at top level may add to what its module exports.
    fn may_export(&mut self, form: Form<'a>, scope: ScopeId) -> bool {
        let exports = |word: &str| word.contains("export") || word.ends_with("public") || word.starts_with("provide");
        let word = self.env.head_word(form).unwrap_or_default();
        let mut found = false;
        form.for_each_identifier(&mut |_, ident| found |= exports(self.env.name(ident)));
        found
            || match form.head().and_then(|head| self.env.meaning_of(head, scope)) {
                Some(Meaning::Macro(id)) => self.macro_mentions(id, exports),
                _ => sounds_like_definer(word) && !self.is_hosted_operator(form, scope),
            }
    }

    /// Whether the text of a macro, or of one that it leads to, has such a word.
    fn macro_mentions(&mut self, id: MacroId, is_wanted: fn(&str) -> bool) -> bool {
        let mut macros: IndexSet<MacroId, FxBuildHasher> = [id].into_iter().collect();
        let (mut searched, mut found) = (0, false);
        while let Some(&id) = macros.get_index(searched).filter(|_| !found) {
            searched += 1;
            let Macro { source, scope, .. } = *self.macro_definition(id);
            let is_definition = self.env.head_word(source).is_some_and(sounds_like_definer);
            for part in source.children().iter().skip(if is_definition { 2 } else { 0 }) {
                part.for_each_identifier(&mut |form, ident| {
                    let meaning = self.env.meaning_of(form, scope);
                    found |= is_wanted(self.env.name(ident));
                    macros.extend(if let Some(Meaning::Macro(id)) = meaning { Some(id) } else { None });
                });
            }
        }
        found
    }

    fn declare_first_operand(&mut self, form: Form<'a>, meaning: Meaning, home: ScopeId) {
        let Some(target) = form.operands().first() else { return };
        if self.env.head_word(form) == Some("define-values") {
            return target.for_each_identifier(&mut |name, ident| {
                self.declare_unknown(Name { form: name, ident }, form, meaning, home)
            });
        }
        // What `(define-record 'point …)` names is not `quote`.
        let is_quoted = matches!(self.env.head_word(target), Some("quote" | "quasiquote"));
        let target = target.operands().first().filter(|_| is_quoted).unwrap_or(target);
        if let Some(name) = std::iter::successors(Some(target), |target| target.head()).last().and_then(Name::of) {
            self.declare_unknown(name, form, meaning, home);
        }
    }

    /// Any standard procedure that a record-like definition lists may be one of its accessors.
    fn distrust_builtins(&mut self, form: Form<'a>, scope: ScopeId, home: ScopeId) {
        for part in form.children() {
            match (Name::of(part), self.env.meaning_of(part.head().unwrap_or(part), scope)) {
                (Some(name), Some(Meaning::Builtin(_))) => {
                    self.declare_unknown(name, form, Meaning::UnknownValue, home)
                }
                (None, Some(Meaning::Keyword(_))) | (Some(_), _) => {}
                (None, _) => self.distrust_builtins(part, scope, home),
            }
        }
    }

    fn declare_unknown(&mut self, name: Name<'a>, form: Form<'a>, meaning: Meaning, home: ScopeId) {
        // The form may as well define nothing, and then an assignment is to the variable around it. That variable
        // stands for both, since the form may assign it.
        let outer = self.env.resolve(name.ident, home).ok().filter(|&it| self.env.bindings[it].home.is_some());
        let is_variable = outer.is_some_and(|outer| matches!(self.env.meaning(outer), Meaning::Variable(_)));
        let is_syntax = matches!(self.env.meaning_of(name.form, home), Some(Meaning::Keyword(_) | Meaning::Macro(_)));
        let meaning = if is_syntax { Meaning::Unknown } else { meaning };
        if !is_variable && outer.is_none_or(|outer| self.env.bindings[outer].home != Some(home)) {
            let binding = self.bind(name, home, BindingKind::Unknown, meaning);
            self.env.names.bindings[binding].definition = form.origin.site();
        }
    }
}
