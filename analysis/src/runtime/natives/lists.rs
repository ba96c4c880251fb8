//! Lists. A walk down one stops at a cycle.

use super::{ConcreteValue, Num, Result, Runtime};
use crate::runtime::fault::{Fault, Halt};
use crate::runtime::heap::MAX_LENGTH;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ListShape {
    Proper,
    Dotted,
    Circular,
}

/// Yields each pair of a list with its car. It ends with `rest` at what follows the last, or at a pair in a cycle.
struct ListWalk<'r> {
    runtime: &'r Runtime,
    rest: ConcreteValue,
    /// A pair passed earlier, moved up each time the distance doubles: meeting it again means a cycle.
    landmark: ConcreteValue,
    steps: usize,
}

impl Iterator for ListWalk<'_> {
    type Item = (ConcreteValue, ConcreteValue);

    #[inline]
    fn next(&mut self) -> Option<(ConcreteValue, ConcreteValue)> {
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

impl ListWalk<'_> {
    fn ended_properly(&self, list: ConcreteValue) -> Result<()> {
        if matches!(self.rest, ConcreteValue::Null) {
            Ok(())
        } else {
            Err(Fault::expected("a list that ends in ()", list))
        }
    }

    fn ended(&self, list: ConcreteValue) -> Result<()> {
        if matches!(self.rest, ConcreteValue::Pair(_)) { Err(Fault::expected("a finite list", list)) } else { Ok(()) }
    }
}

impl Runtime {
    fn walk(&self, list: ConcreteValue) -> ListWalk<'_> {
        ListWalk { runtime: self, rest: list, landmark: ConcreteValue::Null, steps: 0 }
    }

    pub(crate) fn shape(&self, list: ConcreteValue) -> ListShape {
        let mut walk = self.walk(list);
        walk.by_ref().for_each(drop);
        match walk.rest {
            ConcreteValue::Null => ListShape::Proper,
            ConcreteValue::Pair(_) => ListShape::Circular,
            _ => ListShape::Dotted,
        }
    }

    pub(crate) fn elements(&self, list: ConcreteValue) -> Result<Vec<ConcreteValue>> {
        let mut walk = self.walk(list);
        let elements = walk.by_ref().map(|(_, element)| element).collect();
        walk.ended_properly(list).map(|()| elements)
    }

    /// The car and the cdr of each pair. Those of a cycle come at least once.
    pub(crate) fn spine(&self, list: ConcreteValue) -> impl Iterator<Item = (ConcreteValue, ConcreteValue)> {
        self.walk(list).filter_map(|(pair, _)| self.parts(pair))
    }

    pub(crate) fn length(&self, list: ConcreteValue) -> Result<usize> {
        let mut walk = self.walk(list);
        let length = walk.by_ref().count();
        walk.ended_properly(list).map(|()| length)
    }

    /// Takes the cars and cdrs that a name such as `cadr` spells.
    #[inline]
    pub(crate) fn follow(&self, start: ConcreteValue, path: &str) -> Result<ConcreteValue> {
        path.bytes()
            .try_rfold(start, |value, step| self.pair(value).map(|(car, cdr)| if step == b'a' { car } else { cdr }))
    }

    pub(crate) fn follow_each(&self, list: ConcreteValue, path: &str) -> Result<Vec<ConcreteValue>> {
        self.pair(list)?;
        self.elements(list)?.into_iter().map(|element| self.follow(element, path)).collect()
    }

    pub(crate) fn append(&mut self, lists: &[ConcreteValue]) -> Result<ConcreteValue> {
        let Some((&last, leading)) = lists.split_last() else { return Ok(ConcreteValue::Null) };
        let mut elements = Vec::new();
        for &list in leading {
            elements.extend(self.elements(list)?);
            if elements.len() > MAX_LENGTH {
                return Err(Halt::OutOfMemory.into());
            }
        }
        Ok(self.list_onto(&elements, last))
    }

    pub(crate) fn reverse_onto(&mut self, list: ConcreteValue, tail: ConcreteValue) -> Result<ConcreteValue> {
        Ok(self.elements(list)?.into_iter().fold(tail, |rest, element| self.cons(element, rest)))
    }

    pub(crate) fn list_copy(&mut self, list: ConcreteValue) -> Result<ConcreteValue> {
        let mut walk = self.walk(list);
        let elements: Vec<ConcreteValue> = walk.by_ref().map(|(_, element)| element).collect();
        let tail = walk.ended(list).map(|()| walk.rest)?;
        Ok(self.list_onto(&elements, tail))
    }

    pub(crate) fn list_tail(&self, list: ConcreteValue, count: usize) -> Result<ConcreteValue> {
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

    fn nth_pair(&self, list: ConcreteValue, index: usize) -> Result<ConcreteValue> {
        let pair = self.list_tail(list, index).ok().filter(|tail| matches!(tail, ConcreteValue::Pair(_)));
        pair.ok_or_else(|| too_short(list, index + 1))
    }

    pub(crate) fn list_ref(&self, list: ConcreteValue, index: usize) -> Result<ConcreteValue> {
        Ok(self.pair(self.nth_pair(list, index)?)?.0)
    }

    pub(crate) fn list_set(&mut self, list: ConcreteValue, index: usize, value: ConcreteValue) -> Result<()> {
        self.nth_pair(list, index).map(|pair| self.set_field(pair, 0, value))
    }

    pub(crate) fn take(&self, list: ConcreteValue, count: usize) -> Result<Vec<ConcreteValue>> {
        let pairs = std::iter::successors(self.parts(list), |&(_, rest)| self.parts(rest));
        let elements: Vec<ConcreteValue> = pairs.map(|(element, _)| element).take(count.min(MAX_LENGTH)).collect();
        if elements.len() == count { Ok(elements) } else { Err(too_short(list, count)) }
    }

    /// How many pairs come before the last `count`.
    pub(crate) fn all_but(&self, list: ConcreteValue, count: usize) -> Result<usize> {
        let mut walk = self.walk(list);
        let length = walk.by_ref().count();
        walk.ended(list)?;
        length.checked_sub(count).ok_or_else(|| too_short(list, count))
    }

    pub(crate) fn last_pair(&self, list: ConcreteValue) -> Result<ConcreteValue> {
        let mut walk = self.walk(list);
        let last = walk.by_ref().last().map_or(list, |(pair, _)| pair);
        walk.ended(list).map(|()| last)
    }

    /// The arguments from the last value of a keyword on.
    pub(crate) fn after_keyword(&self, keyword: ConcreteValue, mut arguments: ConcreteValue) -> ConcreteValue {
        let mut found = ConcreteValue::Boolean(false);
        while let Ok((first, after)) = self.pair(arguments)
            && let Ok((_, rest)) = self.pair(after)
        {
            found = if self.equal(keyword, first) { after } else { found };
            arguments = rest;
        }
        found
    }

    /// `equal?` for one of a list's members, each of which may be large.
    pub(crate) fn equal_member(&self, a: ConcreteValue, b: ConcreteValue) -> Result<bool> {
        self.interrupt.check().map(|()| self.equal(a, b))
    }

    pub(crate) fn member(
        &self,
        wanted: ConcreteValue,
        list: ConcreteValue,
        same: impl Fn(&Self, ConcreteValue, ConcreteValue) -> Result<bool>,
    ) -> Result<Option<ConcreteValue>> {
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
        key: ConcreteValue,
        list: ConcreteValue,
        same: impl Fn(&Self, ConcreteValue, ConcreteValue) -> Result<bool>,
    ) -> Result<Option<ConcreteValue>> {
        let mut walk = self.walk(list);
        for (_, entry) in walk.by_ref() {
            if same(self, key, self.pair(entry)?.0)? {
                return Ok(Some(entry));
            }
        }
        walk.ended_properly(list).map(|()| None)
    }

    pub(crate) fn iota(&self, arguments: &[ConcreteValue]) -> Result<Vec<Num>> {
        let given = |index: usize, default| {
            self.number(arguments.get(index).copied().unwrap_or(ConcreteValue::Integer(default)))
        };
        let (start, step) = (given(1, 0)?, given(2, 1)?);
        (0..arguments[0].size()?)
            .map(|index| {
                self.interrupt.check()?;
                start.clone().plus(Num::Small(index as i64).times(step.clone())?)
            })
            .collect()
    }
}

fn too_short(list: ConcreteValue, count: usize) -> Fault {
    Fault::expected(&format!("a list of length {count} or more"), list)
}
