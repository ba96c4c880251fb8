//! Definitions that we can follow, and that a real Scheme refuses: in the wrong place, or made twice.

use super::Expander;
use super::body::{Item, ScannedBody};
use crate::expand::keyword::Keyword;
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Dialect, Form, Meaning, Name};
use crate::findings::Code;
use crate::implementations::Quirks;

/// Where forms stand that run in order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SequenceKind {
    Body,
    /// In a clause of `cond` or its like, or in `when` or `unless`.
    Clause,
    /// In a `begin` that is an expression.
    Begin,
    /// The commands of `do`.
    Loop,
    /// In a form whose rules differ from one implementation to the next.
    Splice,
}

impl<'a> Expander<'a> {
    pub(super) fn check_placement(
        &mut self,
        form: Form<'a>,
        body: &ScannedBody<'a>,
        place: SequenceKind,
        ends_in_definition: bool,
    ) {
        const UNFINISHED: &str = "this body needs an expression after its definitions";
        if ends_in_definition && self.env.dialect(body.home) == Dialect::Importing {
            return self.syntax_error(form, body.home, UNFINISHED);
        }
        if form.written().is_none() || !self.knows_forms(body.home) {
            return;
        }
        let around = match place {
            SequenceKind::Clause if !self.has_quirk(Quirks::CLAUSES_ARE_BODIES) => "one arm of a conditional",
            SequenceKind::Loop if !self.has_quirk(Quirks::LOOPS_ARE_BODIES) => "a `do` loop",
            SequenceKind::Begin => "a `begin` that is an expression",
            SequenceKind::Body if ends_in_definition && self.has_quirk(Quirks::BODIES_END_IN_EXPRESSIONS) => {
                return self.slip(form, body.home, UNFINISHED);
            }
            SequenceKind::Body => return self.check_order(body),
            _ => return,
        };
        if let Some(definition) = first_definition(body, 0) {
            let message =
                format!("a definition cannot stand in {around}; use `let`, or put `(let () …)` around it and its uses");
            self.warn(Code::MisplacedDefinition, definition, message);
        }
    }

    fn check_order(&mut self, body: &ScannedBody<'a>) {
        let Some(own) = self.implementation().filter(|own| own.has(Quirks::DEFINITIONS_FIRST)) else { return };
        // A macro that we cannot see may be a definition.
        let is_expression = |form: Form<'a>, scope| match form.head().and_then(|head| self.env.meaning_of(head, scope))
        {
            Some(Meaning::Keyword(keyword)) => keyword != Keyword::SyntaxError && form.written().is_some(),
            Some(Meaning::Builtin(_)) => form.written().is_some(),
            Some(Meaning::Variable(variable)) => form.written().is_some() && !self.may_be_syntax(variable, form),
            _ => false,
        };
        let first = body.items.iter().position(|&(ref item, form, scope, _)| {
            matches!(item, Item::Expression) && scope == body.home && is_expression(form, scope)
        });
        if let Some(first) = first
            && let Some(definition) = first_definition(body, first)
        {
            let message = format!(
                "in {}, a body's definitions must come before its expressions; move this up, or use `let`",
                own.title()
            );
            if let Some(finding) = self.warn(Code::MisplacedDefinition, definition, message) {
                finding.related.extend(body.items[first].1.written().map(|node| (node, "the first expression".into())));
            }
        }
    }

    /// Call this before the name is bound.
    pub(super) fn check_definition(&mut self, name: Name<'a>, kind: BindingKind, home: ScopeId) {
        let Some(earlier) = self.env.bound_in(home, name.ident) else { return };
        if self.env.bindings[earlier].home != Some(home) {
            return self.check_hiding_of_import(name, earlier, home);
        }
        // Elsewhere a record type's name may be bound to nothing.
        if [kind, self.env.names.bindings[earlier].kind].contains(&BindingKind::RecordType) && !self.follows_r6rs() {
            return;
        }
        let is_sure = |site: &_| !self.core.map.guessed.contains(site) && Some(*site) != name.form.written();
        let site = self.env.names.bindings[earlier].site.filter(is_sure);
        let is_assignment = home == self.env.top(home) && !self.has_fixed_names();
        if let Some(site) = site.filter(|_| !is_assignment && self.env.bindings[earlier].is_written) {
            let word = self.env.name(name.ident);
            let message =
                format!("`{word}` is already defined here; give one of them another name, or change it with `set!`");
            if let Some(finding) = self.warn(Code::DuplicateDefinition, name.form, message) {
                finding.related.push((site, "the first definition".into()));
            }
        }
    }
}

fn first_definition<'a>(body: &ScannedBody<'a>, from: usize) -> Option<Form<'a>> {
    let mut items =
        body.items[from..].iter().filter(|(item, ..)| matches!(item, Item::Define(..) | Item::DefineValues(..)));
    items.find(|(_, form, _, context)| form.written().is_some() && !context.is_guessed).map(|&(_, form, ..)| form)
}
