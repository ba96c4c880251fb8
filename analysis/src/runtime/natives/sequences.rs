//! What strings, vectors and bytevectors have in common.

use std::ops::Range;

use super::{ConcreteValue, NewVector, Result, Runtime};
use crate::runtime::fault::{Fault, Halt};
use crate::runtime::heap::MAX_LENGTH;

#[cold]
fn out_of_range(index: ConcreteValue, length: usize) -> Fault {
    Fault::expected(&format!("an index below {length}"), index)
}

#[inline]
pub(crate) fn at<T>(items: &[T], index: ConcreteValue) -> Result<&T> {
    items.get(index.index()?).ok_or_else(|| out_of_range(index, items.len()))
}

#[inline]
pub(crate) fn put<T>(items: &mut [T], index: ConcreteValue, item: T) -> Result<()> {
    let length = items.len();
    *items.get_mut(index.index()?).ok_or_else(|| out_of_range(index, length))? = item;
    Ok(())
}

/// What the optional `start` and `end` arguments select.
pub(super) fn range(length: usize, bounds: &[ConcreteValue]) -> Result<Range<usize>> {
    let bound = |index: usize, default| bounds.get(index).map_or(Ok(default), |bound| bound.index());
    let (start, end) = (bound(0, 0)?, bound(1, length)?);
    if start <= end && end <= length {
        Ok(start..end)
    } else {
        Err(Fault::new(format!("the range from {start} to {end} is not within a length of {length}")))
    }
}

pub(crate) fn part<'s, T>(items: &'s [T], bounds: &[ConcreteValue]) -> Result<&'s [T]> {
    Ok(&items[range(items.len(), bounds)?])
}

pub(crate) fn fill<T: Copy>(items: &mut [T], item: T, bounds: &[ConcreteValue]) -> Result<()> {
    range(items.len(), bounds).map(|range| items[range].fill(item))
}

/// For the arguments `k [fill]`.
pub(crate) fn filled_with(arguments: &[ConcreteValue], default: ConcreteValue) -> Result<Vec<ConcreteValue>> {
    Ok(vec![arguments.get(1).copied().unwrap_or(default); arguments[0].size()?])
}

pub(crate) fn filled(arguments: &[ConcreteValue]) -> Result<Vec<ConcreteValue>> {
    filled_with(arguments, ConcreteValue::Unspecified)
}

pub(crate) fn joined<'s, T: Copy + 's>(
    values: &[ConcreteValue],
    items: impl Fn(ConcreteValue) -> Result<&'s [T]>,
) -> Result<Vec<T>> {
    let parts = values.iter().map(|&value| items(value)).collect::<Result<Vec<_>>>()?;
    let length: usize = parts.iter().map(|part| part.len()).sum();
    if length > MAX_LENGTH { Err(Halt::OutOfMemory.into()) } else { Ok(parts.concat()) }
}

impl Runtime {
    /// For the arguments `to at from [start end]`. The two may overlap.
    pub(crate) fn copy_into<T: Copy>(
        &mut self,
        arguments: &[ConcreteValue],
        items: fn(&Self, ConcreteValue) -> Result<&[T]>,
        items_mut: fn(&mut Self, ConcreteValue) -> Result<&mut [T]>,
    ) -> Result<()> {
        let (copied, start) = (part(items(self, arguments[2])?, &arguments[3..])?.to_vec(), arguments[1].index()?);
        let room = items_mut(self, arguments[0])?.get_mut(start..).and_then(|rest| rest.get_mut(..copied.len()));
        let room = room.ok_or_else(|| Fault::new(format!("there is no room for {} items at {start}", copied.len())))?;
        room.copy_from_slice(&copied);
        Ok(())
    }

    pub(crate) fn vector_grow(&self, vector: ConcreteValue, length: ConcreteValue) -> Result<NewVector> {
        let mut items = self.items(vector)?.to_vec();
        if length.size()? < items.len() {
            return Err(Fault::expected(&format!("a length of {} or more", items.len()), length));
        }
        items.resize(length.size()?, ConcreteValue::Unspecified);
        Ok(NewVector(items))
    }
}
