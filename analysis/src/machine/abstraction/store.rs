//! A store with abstract counts.

use super::TimeId;
use crate::core::{ExprId, VarId};
use crate::domain::{AtomId, Universe, Value};

/// Two bits for the sort of address, and two ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct AbstractAddress(u64);

pub(super) enum AddressSort {
    Variable(VarId),
    Field(AtomId),
    Frames,
}

impl AbstractAddress {
    const fn new(sort: u64, first: u32, second: u32) -> Self {
        Self(sort << 62 | (first as u64) << 30 | second as u64)
    }

    pub(super) fn variable(variable: VarId, time: TimeId) -> Self {
        Self::new(0, variable.0, time.0)
    }

    pub(super) fn field(object: AtomId, field: u32) -> Self {
        Self::new(1, object.0, field)
    }

    /// Of the frames under a procedure's body, or under a call that captures them.
    pub(super) fn frames(site: ExprId, time: TimeId) -> Self {
        Self::new(2, site.0, time.0)
    }

    pub(super) fn sort(self) -> AddressSort {
        let first = (self.0 >> 30) as u32;
        match self.0 >> 62 {
            0 => AddressSort::Variable(VarId(first)),
            1 => AddressSort::Field(AtomId(first)),
            _ => AddressSort::Frames,
        }
    }

    /// The two ids that it was made from.
    pub(super) fn ids(self) -> (u32, u32) {
        ((self.0 >> 30) as u32, self.0 as u32 & ((1 << 30) - 1))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StoreEntry {
    pub(super) address: AbstractAddress,
    pub(super) value: Value,
    /// It may stand for more than one concrete cell, so an update must keep the old value.
    pub(super) is_many: bool,
    /// Code outside the region can reach it. If it can change, its value is the solver's to tell.
    pub(super) has_escaped: bool,
}

/// Sorted by address.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct AbstractStore {
    pub(super) entries: Vec<StoreEntry>,
}

impl AbstractStore {
    #[inline]
    pub(super) fn find(&self, address: AbstractAddress) -> Result<usize, usize> {
        self.entries.binary_search_by_key(&address, |entry| entry.address)
    }

    #[inline]
    pub(super) fn get(&self, address: AbstractAddress) -> Option<&StoreEntry> {
        self.find(address).ok().map(|index| &self.entries[index])
    }

    /// The join of two stores. A value that meets an escaped cell is put in `escaping`.
    pub(super) fn join(&self, other: &Self, universe: &mut Universe, escaping: &mut Vec<Value>) -> Self {
        let mut entries = Vec::with_capacity(self.entries.len().max(other.entries.len()));
        let (mut left, mut right) = (self.entries.iter().peekable(), other.entries.iter().peekable());
        while let (Some(&&a), Some(&&b)) = (left.peek(), right.peek()) {
            if a.address != b.address {
                entries.extend(if a.address < b.address { left.next() } else { right.next() });
                continue;
            }
            let (value, has_escaped) = (universe.join(a.value, b.value), a.has_escaped || b.has_escaped);
            if a.has_escaped != b.has_escaped {
                escaping.push(value);
            }
            entries.push(StoreEntry { value, is_many: a.is_many || b.is_many, has_escaped, ..a });
            left.next();
            right.next();
        }
        entries.extend(left.chain(right));
        Self { entries }
    }
}
