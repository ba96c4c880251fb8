//! Lists. A walk down one stops at a cycle.

use super::{Num, Result, Runtime, Value};
use crate::runtime::fault::{Fault, Halt};
use crate::runtime::heap::MAX_LENGTH;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Proper,
    Dotted,
    Circular,
}

/// Yields each pair of a list with its car. It ends with `rest` at what follows the last, or at a pair in a cycle.
struct Walk<'r> {
    runtime: &'r Runtime,
    rest: Value,
    /// A pair passed earlier, moved up each time the distance doubles: meeting it again means a cycle.
    landmark: Value,
    steps: usize,
}

impl Iterator for Walk<'_> {
    type Item = (Value, Value);

    #[inline]
    fn next(&mut self) -> Option<(Value, Value)> {
        let (car, cdr) = self.runtime.parts(self.rest)?;
        if self.rest.address() == self.landmark.address() {
            return None;
        }
        self.steps += 1;
        if self.steps.is_power_of_two() {
            self.landmark = self.rest;
        }
        Some((std::mem::replace(&mut self.rest, cdr), car))
    }
}

impl Walk<'_> {
    fn ended_properly(&self, list: Value) -> Result<()> {
        if matches!(self.rest, Value::Null) { Ok(()) } else { Err(Fault::expected("a list that ends in ()", list)) }
    }

    fn ended(&self, list: Value) -> Result<()> {
        if matches!(self.rest, Value::Pair(_)) { Err(Fault::expected("a finite list", list)) } else { Ok(()) }
    }
}

impl Runtime {
    fn walk(&self, list: Value) -> Walk<'_> {
        Walk { runtime: self, rest: list, landmark: Value::Null, steps: 0 }
    }

    pub(crate) fn shape(&self, list: Value) -> Shape {
        let mut walk = self.walk(list);
        walk.by_ref().for_each(drop);
        match walk.rest {
            Value::Null => Shape::Proper,
            Value::Pair(_) => Shape::Circular,
            _ => Shape::Dotted,
        }
    }

    pub(crate) fn elements(&self, list: Value) -> Result<Vec<Value>> {
        let mut walk = self.walk(list);
        let elements = walk.by_ref().map(|(_, element)| element).collect();
        walk.ended_properly(list).map(|()| elements)
    }

    /// The car and the cdr of each pair. Those of a cycle come at least once.
    pub(crate) fn spine(&self, list: Value) -> impl Iterator<Item = (Value, Value)> {
        self.walk(list).filter_map(|(pair, _)| self.parts(pair))
    }

    pub(crate) fn length(&self, list: Value) -> Result<usize> {
        let mut walk = self.walk(list);
        let length = walk.by_ref().count();
        walk.ended_properly(list).map(|()| length)
    }

    /// Takes the cars and cdrs that a name such as `cadr` spells.
    #[inline]
    pub(crate) fn follow(&self, start: Value, path: &str) -> Result<Value> {
        path.bytes()
            .try_rfold(start, |value, step| self.pair(value).map(|(car, cdr)| if step == b'a' { car } else { cdr }))
    }

    pub(crate) fn follow_each(&self, list: Value, path: &str) -> Result<Vec<Value>> {
        self.pair(list)?;
        self.elements(list)?.into_iter().map(|element| self.follow(element, path)).collect()
    }

    pub(crate) fn append(&mut self, lists: &[Value]) -> Result<Value> {
        let Some((&last, leading)) = lists.split_last() else { return Ok(Value::Null) };
        let mut elements = Vec::new();
        for &list in leading {
            elements.extend(self.elements(list)?);
            if elements.len() > MAX_LENGTH {
                return Err(Halt::OutOfMemory.into());
            }
        }
        Ok(self.list_onto(&elements, last))
    }

    pub(crate) fn reverse_onto(&mut self, list: Value, tail: Value) -> Result<Value> {
        Ok(self.elements(list)?.into_iter().fold(tail, |rest, element| self.cons(element, rest)))
    }

    pub(crate) fn list_copy(&mut self, list: Value) -> Result<Value> {
        let mut walk = self.walk(list);
        let elements: Vec<Value> = walk.by_ref().map(|(_, element)| element).collect();
        let tail = walk.ended(list).map(|()| walk.rest)?;
        Ok(self.list_onto(&elements, tail))
    }

    pub(crate) fn list_tail(&self, list: Value, count: usize) -> Result<Value> {
        let mut walk = self.walk(list);
        if count <= 2 * MAX_LENGTH || walk.by_ref().count() >= count {
            let tail = (0..count).try_fold(list, |rest, _| Some(self.parts(rest)?.1));
            return tail.ok_or_else(|| too_short(list, count));
        }
        // Only a cycle is that long, and whole turns of it can be left out.
        let turn = self.parts(walk.rest).map(|_| walk.steps + 1 - (1 << walk.steps.ilog2()));
        let left = turn.zip(count.checked_sub(walk.steps)).map(|(turn, left)| left % turn);
        self.list_tail(walk.rest, left.ok_or_else(|| too_short(list, count))?)
    }

    fn nth_pair(&self, list: Value, index: usize) -> Result<Value> {
        let pair = self.list_tail(list, index).ok().filter(|tail| matches!(tail, Value::Pair(_)));
        pair.ok_or_else(|| too_short(list, index + 1))
    }

    pub(crate) fn list_ref(&self, list: Value, index: usize) -> Result<Value> {
        Ok(self.pair(self.nth_pair(list, index)?)?.0)
    }

    pub(crate) fn list_set(&mut self, list: Value, index: usize, value: Value) -> Result<()> {
        self.nth_pair(list, index).map(|pair| self.set_field(pair, 0, value))
    }

    pub(crate) fn take(&self, list: Value, count: usize) -> Result<Vec<Value>> {
        let pairs = std::iter::successors(self.parts(list), |&(_, rest)| self.parts(rest));
        let elements: Vec<Value> = pairs.map(|(element, _)| element).take(count.min(MAX_LENGTH)).collect();
        if elements.len() == count { Ok(elements) } else { Err(too_short(list, count)) }
    }

    /// How many pairs come before the last `count`.
    pub(crate) fn all_but(&self, list: Value, count: usize) -> Result<usize> {
        let mut walk = self.walk(list);
        let length = walk.by_ref().count();
        walk.ended(list)?;
        length.checked_sub(count).ok_or_else(|| too_short(list, count))
    }

    pub(crate) fn last_pair(&self, list: Value) -> Result<Value> {
        let mut walk = self.walk(list);
        let last = walk.by_ref().last().map_or(list, |(pair, _)| pair);
        walk.ended(list).map(|()| last)
    }

    /// The arguments from the last value of a keyword on.
    pub(crate) fn after_keyword(&self, keyword: Value, mut arguments: Value) -> Value {
        let mut found = Value::Boolean(false);
        while let Ok((first, after)) = self.pair(arguments)
            && let Ok((_, rest)) = self.pair(after)
        {
            found = if self.equal(keyword, first) { after } else { found };
            arguments = rest;
        }
        found
    }

    /// `equal?` for one of a list's members, each of which may be large.
    pub(crate) fn equal_member(&self, a: Value, b: Value) -> Result<bool> {
        self.interrupt.check().map(|()| self.equal(a, b))
    }

    pub(crate) fn member(
        &self,
        wanted: Value,
        list: Value,
        same: impl Fn(&Self, Value, Value) -> Result<bool>,
    ) -> Result<Option<Value>> {
        let mut walk = self.walk(list);
        for (tail, element) in walk.by_ref() {
            if same(self, wanted, element)? {
                return Ok(Some(tail));
            }
        }
        walk.ended_properly(list).map(|()| None)
    }

    pub(crate) fn assoc(
        &self,
        key: Value,
        list: Value,
        same: impl Fn(&Self, Value, Value) -> Result<bool>,
    ) -> Result<Option<Value>> {
        let mut walk = self.walk(list);
        for (_, entry) in walk.by_ref() {
            if same(self, key, self.pair(entry)?.0)? {
                return Ok(Some(entry));
            }
        }
        walk.ended_properly(list).map(|()| None)
    }

    pub(crate) fn iota(&self, arguments: &[Value]) -> Result<Vec<Num>> {
        let given =
            |index: usize, default| self.number(arguments.get(index).copied().unwrap_or(Value::Integer(default)));
        let (start, step) = (given(1, 0)?, given(2, 1)?);
        (0..arguments[0].size()?)
            .map(|index| {
                self.interrupt.check()?;
                start.clone().plus(Num::Small(index as i64).times(step.clone())?)
            })
            .collect()
    }
}

fn too_short(list: Value, count: usize) -> Fault {
    Fault::expected(&format!("a list of length {count} or more"), list)
}
