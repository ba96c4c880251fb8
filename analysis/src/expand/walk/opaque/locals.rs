//! Standard binding forms inside an opaque form.
//!
//! The macro around them very probably keeps their meaning. That is enough for navigation, but no flow fact uses it.

use rustc_hash::FxHashMap;

use crate::expand::keyword::Keyword;
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Form, Meaning, Name, Syntax};
use crate::expand::walk::Expander;

/// The parts of a binding form that are outside its scope, by address.
pub(super) type Exceptions<'a> = FxHashMap<*const Syntax<'a>, Exception>;

#[derive(Clone, Copy)]
pub(super) enum Exception {
    Binder,
    Outside(ScopeId),
}

impl<'a> Expander<'a> {
    /// The scope of the parts of `form`, other than those it adds to `exceptions`.
    pub(super) fn guess_scope(&mut self, form: Form<'a>, outer: ScopeId, exceptions: &mut Exceptions<'a>) -> ScopeId {
        use Keyword::{Define, DefineStar, Do, Lambda, LambdaStar, Let, LetStar, Letrec};
        let keyword = form.head().and_then(|head| self.env.meaning_of(head, outer));
        let (Some(Meaning::Keyword(keyword)), [first, rest @ ..]) = (keyword, form.operands()) else { return outer };
        let (names, pairs) = match keyword {
            Lambda | LambdaStar if first.ident().is_some() => (std::slice::from_ref(first), &[][..]),
            Lambda | LambdaStar => (first.children(), &[][..]),
            Define | DefineStar if first.head().is_some() => {
                if let Some(name) = first.head() {
                    exceptions.entry(std::ptr::from_ref(name)).or_insert(Exception::Outside(outer));
                }
                (first.operands(), &[][..])
            }
            Let if first.ident().is_some() => {
                (std::slice::from_ref(first), rest.first().map_or(&[][..], |it| it.children()))
            }
            Let | LetStar | Letrec | Do => (&[][..], first.children()),
            _ => return outer,
        };
        let mut inner = self.env.new_scope(outer, form, None);
        for pair in pairs {
            let init_scope = match keyword {
                LetStar => {
                    let next = self.env.new_scope(inner, form, Some(pair));
                    std::mem::replace(&mut inner, next)
                }
                Letrec => inner,
                _ => outer,
            };
            exceptions
                .extend(pair.operands().first().map(|init| (std::ptr::from_ref(init), Exception::Outside(init_scope))));
            self.guess_binder(pair.head(), BindingKind::Variable, inner, exceptions);
        }
        for name in names {
            self.guess_binder(Some(name.head().unwrap_or(name)), BindingKind::Parameter, inner, exceptions);
        }
        for definition in rest {
            if definition.head().and_then(|head| self.env.meaning_of(head, inner)) == Some(Meaning::Keyword(Define)) {
                let name = definition.operands().first().map(|target| target.head().unwrap_or(target));
                self.guess_binder(name, BindingKind::Variable, inner, exceptions);
            }
        }
        inner
    }

    fn guess_binder(
        &mut self,
        form: Option<Form<'a>>,
        kind: BindingKind,
        scope: ScopeId,
        exceptions: &mut Exceptions<'a>,
    ) {
        if let Some(name) =
            form.and_then(Name::of).filter(|name| name.form.written().is_some() && self.env.name(name.ident) != "...")
        {
            self.bind(name, scope, kind, Meaning::Unknown);
            exceptions.insert(std::ptr::from_ref(name.form), Exception::Binder);
        }
    }
}
