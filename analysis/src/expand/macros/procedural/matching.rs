//! Matches a pattern of `syntax-case` against a value, which may be data with syntax objects anywhere inside.

use super::{Answer, Case, Session, Wrapped, list};
use crate::core::Constant;
use crate::expand::evaluator::{Heap, Object, View};
use crate::expand::macros::pattern::{Items, Pattern};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Shape, Syntax};

/// A part of what is matched. It becomes an object only if a variable takes it.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Object(Object),
    Form(Form<'a>),
    /// The items of a list from this one on, with its tail.
    Rest(Form<'a>, usize),
}

impl<'a> Session<'_, '_, 'a> {
    pub(super) fn matched(&mut self, case: &Case<'a>, home: ScopeId, subject: Object, heap: &mut dyn Heap) -> Answer {
        let no = heap.constant(&Constant::Boolean(false));
        let mut found = vec![no; case.variables.len()];
        let is_match = self.matches(&case.pattern, home, Part::Object(subject), &mut found, heap)?;
        Ok(if is_match { heap.vector(&found) } else { no })
    }

    fn matches(
        &mut self,
        pattern: &Pattern<'a>,
        home: ScopeId,
        part: Part<'a>,
        found: &mut [Object],
        heap: &mut dyn Heap,
    ) -> Answer<bool> {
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
                (Shape::Constant(expected), Some(Shape::Constant(own)), _) => expected == own,
                (Shape::Bytevector(expected), Some(Shape::Bytevector(own)), _) => expected == own,
                (Shape::Directive(expected), Some(Shape::Directive(own)), _) => expected == own,
                (Shape::Constant(expected), None, Part::Object(object)) => {
                    matches!(heap.view(object), View::Constant(own) if own == *self.at.constants.constant(expected))
                }
                _ => false,
            },
            Pattern::List(items) => self.matches_list(items, home, part, found, heap)?,
            Pattern::Vector(items) => match self.vector_items(part, heap)? {
                Some(parts) => {
                    let objects: Vec<Object> = parts.into_iter().map(|part| self.object_of(part, heap)).collect();
                    let as_list = Part::Object(list(&objects, heap));
                    self.matches_list(items, home, as_list, found, heap)?
                }
                None => false,
            },
        })
    }

    fn matches_list(
        &mut self,
        items: &Items<'a>,
        home: ScopeId,
        mut rest: Part<'a>,
        found: &mut [Object],
        heap: &mut dyn Heap,
    ) -> Answer<bool> {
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
    pub(super) fn items(&mut self, whole: Object, heap: &mut dyn Heap) -> Answer<Option<Vec<Object>>> {
        let (parts, rest) = self.split_all(Part::Object(whole), heap)?;
        Ok(self.is_empty(rest, heap)?.then(|| parts.into_iter().map(|part| self.object_of(part, heap)).collect()))
    }

    pub(super) fn split_all(&mut self, mut rest: Part<'a>, heap: &mut dyn Heap) -> Answer<(Vec<Part<'a>>, Part<'a>)> {
        let mut parts = Vec::new();
        while let Some((first, next)) = self.split(rest, heap)? {
            self.pay(1)?;
            parts.push(first);
            rest = next;
        }
        Ok((parts, rest))
    }

    fn split(&mut self, part: Part<'a>, heap: &mut dyn Heap) -> Answer<Option<(Part<'a>, Part<'a>)>> {
        let (form, index) = match part {
            Part::Object(object) => match heap.view(object) {
                View::Pair { first, rest, .. } => return Ok(Some((Part::Object(first), Part::Object(rest)))),
                View::Syntax(number) => (self.unwrap(number)?, 0),
                _ => return Ok(None),
            },
            Part::Form(form) => (form, 0),
            Part::Rest(form, index) => (form, index),
        };
        let (items, tail) = form.items_and_tail();
        let rest = tail.filter(|_| index + 1 == items.len()).map_or(Part::Rest(form, index + 1), Part::Form);
        Ok(items.get(index).map(|first| (Part::Form(first), rest)))
    }

    fn is_empty(&mut self, part: Part<'a>, heap: &mut dyn Heap) -> Answer<bool> {
        Ok(match part {
            Part::Object(object) if matches!(heap.view(object), View::Constant(Constant::Null)) => true,
            Part::Rest(form, index) => index == form.children().len(),
            _ => self.form_of(part, heap)?.is_some_and(|form| matches!(form.shape, Shape::List([]))),
        })
    }

    pub(super) fn vector_items(&mut self, part: Part<'a>, heap: &mut dyn Heap) -> Answer<Option<Vec<Part<'a>>>> {
        let parts: Vec<Part> = match (part, self.form_of(part, heap)?.map(|form| form.shape)) {
            (_, Some(Shape::Vector(items))) => items.iter().map(Part::Form).collect(),
            (Part::Object(object), _) if let View::Vector(items) = heap.view(object) => {
                items.into_iter().map(Part::Object).collect()
            }
            _ => return Ok(None),
        };
        self.pay(parts.len() as u64).map(|()| Some(parts))
    }

    /// The form that it is as a whole, if it is a syntax object.
    pub(super) fn form_of(&mut self, part: Part<'a>, heap: &mut dyn Heap) -> Answer<Option<Form<'a>>> {
        match part {
            Part::Form(form) => Ok(Some(form)),
            Part::Object(object) if let View::Syntax(number) = heap.view(object) => self.unwrap(number).map(Some),
            _ => Ok(None),
        }
    }

    pub(super) fn object_of(&mut self, part: Part<'a>, heap: &mut dyn Heap) -> Object {
        let form = match part {
            Part::Object(object) => return object,
            Part::Form(form) => form,
            Part::Rest(form, index) => {
                let items = &form.children()[index..];
                let shape = if form.list().is_some() { Shape::List(items) } else { Shape::Dotted(items) };
                *self.at.fuel = self.at.fuel.saturating_sub(items.len() as u64 / 8);
                self.at.env.arena.alloc(Syntax::new(shape, self.origin_of(None)))
            }
        };
        self.wrap(Wrapped::Form(form), heap)
    }
}
