//! Matches a pattern of `syntax-case` against a value, which may be data with syntax objects anywhere inside.

use super::{OrObstacle, SyntaxCase, TransformerRun, Wrapped, list};
use crate::core::Constant;
use crate::expand::evaluator::{MachineValue, TransformerHeap, ValueView};
use crate::expand::macros::pattern::{Pattern, PatternItems};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Syntax, SyntaxShape};

/// A part of what is matched. It becomes an object only if a variable takes it.
#[derive(Clone, Copy)]
pub(super) enum MatchedPart<'a> {
    Object(MachineValue),
    Form(Form<'a>),
    /// The items of a list from this one on, with its tail.
    Rest(Form<'a>, usize),
}

impl<'a> TransformerRun<'_, '_, 'a> {
    pub(super) fn matched(
        &mut self,
        case: &SyntaxCase<'a>,
        home: ScopeId,
        subject: MachineValue,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle {
        let no = heap.constant(&Constant::Boolean(false));
        let mut found = vec![no; case.variables.len()];
        let is_match = self.matches(&case.pattern, home, MatchedPart::Object(subject), &mut found, heap)?;
        Ok(if is_match { heap.vector(&found) } else { no })
    }

    fn matches(
        &mut self,
        pattern: &Pattern<'a>,
        home: ScopeId,
        part: MatchedPart<'a>,
        found: &mut [MachineValue],
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<bool> {
        self.pay(1)?;
        Ok(match pattern {
            Pattern::Anything => true,
            Pattern::Variable(index) => {
                found[*index] = self.object_of(part, heap);
                true
            }
            Pattern::Literal(literal) => {
                let ident = self.form_of(part, heap)?.and_then(Syntax::ident);
                ident.is_some_and(|ident| self.at.env.mean_the_same((*literal, home), (ident, self.at.scope)))
            }
            Pattern::Datum(datum) => match (datum.shape, self.form_of(part, heap)?.map(|it| it.shape), part) {
                (SyntaxShape::Constant(expected), Some(SyntaxShape::Constant(own)), _) => expected == own,
                (SyntaxShape::Bytevector(expected), Some(SyntaxShape::Bytevector(own)), _) => expected == own,
                (SyntaxShape::Directive(expected), Some(SyntaxShape::Directive(own)), _) => expected == own,
                (SyntaxShape::Constant(expected), None, MatchedPart::Object(object)) => {
                    matches!(heap.view(object), ValueView::Constant(own) if own == *self.at.constants.constant(expected))
                }
                _ => false,
            },
            Pattern::List(items) => self.matches_list(items, home, part, found, heap)?,
            Pattern::Vector(items) => match self.vector_items(part, heap)? {
                Some(parts) => {
                    let objects: Vec<MachineValue> = parts.into_iter().map(|part| self.object_of(part, heap)).collect();
                    let as_list = MatchedPart::Object(list(&objects, heap));
                    self.matches_list(items, home, as_list, found, heap)?
                }
                None => false,
            },
        })
    }

    fn matches_list(
        &mut self,
        items: &PatternItems<'a>,
        home: ScopeId,
        mut rest: MatchedPart<'a>,
        found: &mut [MachineValue],
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<bool> {
        for pattern in &items.before {
            let Some((first, next)) = self.split(rest, heap)? else { return Ok(false) };
            if !self.matches(pattern, home, first, found, heap)? {
                return Ok(false);
            }
            rest = next;
        }
        if let Some((repeated, variables)) = &items.repeated {
            let parts;
            (parts, rest) = self.split_all(rest, heap)?;
            let Some((run, after)) = parts.len().checked_sub(items.after.len()).map(|it| parts.split_at(it)) else {
                return Ok(false);
            };
            let mut columns = vec![Vec::with_capacity(run.len()); variables.len()];
            for &part in run {
                if !self.matches(repeated, home, part, found, heap)? {
                    return Ok(false);
                }
                self.pay(variables.len() as u64)?;
                columns.iter_mut().zip(&found[variables.clone()]).for_each(|(column, &object)| column.push(object));
            }
            found[variables.clone()].iter_mut().zip(columns).for_each(|(slot, column)| *slot = list(&column, heap));
            for (pattern, &part) in items.after.iter().zip(after) {
                if !self.matches(pattern, home, part, found, heap)? {
                    return Ok(false);
                }
            }
        }
        match &items.tail {
            Some(pattern) => self.matches(pattern, home, rest, found, heap),
            None => self.is_empty(rest, heap),
        }
    }

    /// The items of a list, however much of it is wrapped.
    pub(super) fn items(
        &mut self,
        whole: MachineValue,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<Option<Vec<MachineValue>>> {
        let (parts, rest) = self.split_all(MatchedPart::Object(whole), heap)?;
        Ok(self.is_empty(rest, heap)?.then(|| parts.into_iter().map(|part| self.object_of(part, heap)).collect()))
    }

    pub(super) fn split_all(
        &mut self,
        mut rest: MatchedPart<'a>,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<(Vec<MatchedPart<'a>>, MatchedPart<'a>)> {
        let mut parts = Vec::new();
        while let Some((first, next)) = self.split(rest, heap)? {
            self.pay(1)?;
            parts.push(first);
            rest = next;
        }
        Ok((parts, rest))
    }

    fn split(
        &mut self,
        part: MatchedPart<'a>,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<Option<(MatchedPart<'a>, MatchedPart<'a>)>> {
        let (form, index) = match part {
            MatchedPart::Object(object) => match heap.view(object) {
                ValueView::Pair { first, rest, .. } => {
                    return Ok(Some((MatchedPart::Object(first), MatchedPart::Object(rest))));
                }
                ValueView::Syntax(number) => (self.unwrap(number)?, 0),
                _ => return Ok(None),
            },
            MatchedPart::Form(form) => (form, 0),
            MatchedPart::Rest(form, index) => (form, index),
        };
        let (items, tail) = form.items_and_tail();
        let rest =
            tail.filter(|_| index + 1 == items.len()).map_or(MatchedPart::Rest(form, index + 1), MatchedPart::Form);
        Ok(items.get(index).map(|first| (MatchedPart::Form(first), rest)))
    }

    fn is_empty(&mut self, part: MatchedPart<'a>, heap: &mut dyn TransformerHeap) -> OrObstacle<bool> {
        Ok(match part {
            MatchedPart::Object(object) if matches!(heap.view(object), ValueView::Constant(Constant::Null)) => true,
            MatchedPart::Rest(form, index) => index == form.children().len(),
            _ => self.form_of(part, heap)?.is_some_and(|form| matches!(form.shape, SyntaxShape::List([]))),
        })
    }

    pub(super) fn vector_items(
        &mut self,
        part: MatchedPart<'a>,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<Option<Vec<MatchedPart<'a>>>> {
        let parts: Vec<MatchedPart> = match (part, self.form_of(part, heap)?.map(|form| form.shape)) {
            (_, Some(SyntaxShape::Vector(items))) => items.iter().map(MatchedPart::Form).collect(),
            (MatchedPart::Object(object), _) if let ValueView::Vector(items) = heap.view(object) => {
                items.into_iter().map(MatchedPart::Object).collect()
            }
            _ => return Ok(None),
        };
        self.pay(parts.len() as u64).map(|()| Some(parts))
    }

    /// The form that it is as a whole, if it is a syntax object.
    pub(super) fn form_of(
        &mut self,
        part: MatchedPart<'a>,
        heap: &mut dyn TransformerHeap,
    ) -> OrObstacle<Option<Form<'a>>> {
        match part {
            MatchedPart::Form(form) => Ok(Some(form)),
            MatchedPart::Object(object) if let ValueView::Syntax(number) = heap.view(object) => {
                self.unwrap(number).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn object_of(&mut self, part: MatchedPart<'a>, heap: &mut dyn TransformerHeap) -> MachineValue {
        let form = match part {
            MatchedPart::Object(object) => return object,
            MatchedPart::Form(form) => form,
            MatchedPart::Rest(form, index) => {
                let items = &form.children()[index..];
                let shape = if form.list().is_some() { SyntaxShape::List(items) } else { SyntaxShape::Dotted(items) };
                *self.at.fuel = self.at.fuel.saturating_sub(items.len() as u64 / 8);
                self.at.env.arena.alloc(Syntax::new(shape, self.origin_of(None)))
            }
        };
        self.wrap(Wrapped::Form(form), heap)
    }
}
