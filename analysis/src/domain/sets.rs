//! Interned sets of atoms: equal sets have equal ids, and each union is computed once.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{AtomId, Kinds};
use crate::core::{Table, dense_id};

dense_id!(SetId);

impl SetId {
    pub(crate) const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, Debug)]
struct SetEntry {
    start: u32,
    len: u32,
    kinds: Kinds,
}

#[derive(Clone, Debug)]
pub(super) struct Sets {
    /// Every set's members, each run sorted.
    members: Vec<AtomId>,
    entries: Table<SetId, SetEntry>,
    /// For each atom, the set of it alone. The index has the larger sets.
    singletons: Table<AtomId, SetId>,
    index: HashTable<(u32, SetId)>,
    unions: FxHashMap<(SetId, SetId), SetId>,
    scratch: Vec<AtomId>,
}

impl Default for Sets {
    fn default() -> Self {
        Self {
            members: Vec::new(),
            entries: Table::filled(SetEntry { start: 0, len: 0, kinds: Kinds::empty() }, 1),
            singletons: Table::default(),
            index: HashTable::new(),
            unions: FxHashMap::default(),
            scratch: Vec::new(),
        }
    }
}

/// Spreads a stored hash over the 64 bits that the table reads.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Sets {
    #[inline]
    pub(super) fn members(&self, set: SetId) -> &[AtomId] {
        let entry = self.entries[set];
        &self.members[entry.start as usize..][..entry.len as usize]
    }

    #[inline]
    pub(super) fn kinds(&self, set: SetId) -> Kinds {
        self.entries[set].kinds
    }

    #[inline]
    pub(super) fn singleton(&self, atom: AtomId) -> SetId {
        self.singletons[atom]
    }

    /// Atoms are added in order of id.
    pub(super) fn add_atom(&mut self, atom: AtomId, kinds: Kinds) {
        self.singletons.push(self.entries.push(SetEntry { start: self.members.len() as u32, len: 1, kinds }));
        self.members.push(atom);
    }

    /// `members` is sorted, without repeats, and `kinds` is the union of their kinds.
    pub(super) fn intern(&mut self, members: &[AtomId], kinds: Kinds) -> SetId {
        match *members {
            [] => return SetId::EMPTY,
            [only] => return self.singletons[only],
            _ => {}
        }
        let hash = FxBuildHasher.hash_one(members) as u32;
        if let Some(&(_, set)) = self.index.find(widen(hash), |&(own, set)| own == hash && self.members(set) == members)
        {
            return set;
        }
        let set = self.entries.push(SetEntry { start: self.members.len() as u32, len: members.len() as u32, kinds });
        self.members.extend_from_slice(members);
        self.index.insert_unique(widen(hash), (hash, set), |&(hash, _)| widen(hash));
        set
    }

    #[inline]
    pub(super) fn union(&mut self, a: SetId, b: SetId) -> SetId {
        if a == b || b == SetId::EMPTY {
            a
        } else if a == SetId::EMPTY {
            b
        } else {
            self.merge(a.min(b), a.max(b))
        }
    }

    fn merge(&mut self, a: SetId, b: SetId) -> SetId {
        if let Some(&set) = self.unions.get(&(a, b)) {
            return set;
        }
        let mut merged = std::mem::take(&mut self.scratch);
        merged.clear();
        let (left, right) = (self.members(a), self.members(b));
        let (mut i, mut j) = (0, 0);
        // Most unions add a few new atoms, which come late in the order.
        if let (Some(first), Some(other)) = (left.first(), right.first()) {
            (i, j) = (left.partition_point(|id| id < other), right.partition_point(|id| id < first));
            merged.extend_from_slice(&left[..i]);
            merged.extend_from_slice(&right[..j]);
        }
        while i < left.len() && j < right.len() {
            let (x, y) = (left[i], right[j]);
            merged.push(x.min(y));
            i += usize::from(x <= y);
            j += usize::from(y <= x);
        }
        merged.extend_from_slice(&left[i..]);
        merged.extend_from_slice(&right[j..]);
        let set = match merged.len() {
            len if len == left.len() => a,
            len if len == right.len() => b,
            _ => self.intern(&merged, self.kinds(a) | self.kinds(b)),
        };
        self.scratch = merged;
        self.unions.insert((a, b), set);
        set
    }

    pub(super) fn forget_unions(&mut self) {
        self.unions = FxHashMap::default();
    }
}
