//! The widened store: cells that only grow, and who to tell when they do.

use rustc_hash::FxHashSet;

use super::Solver;
use super::instances::InstanceId;
use crate::core::{Id, Table, dense_id};
use crate::domain::{AbstractHeap, Kinds, Value};

/// How many procedures a cell names, and how many objects that cannot be merged. Past that they count as handed
/// to unknown code.
const MAX_PROCEDURES: usize = 2_048;
const MAX_THUNKS: usize = 512;
const MAX_RECORD_TYPES: usize = 384;

dense_id!(CellId, LinkId);

impl CellId {
    pub(super) fn plus(self, offset: u32) -> Self {
        Self(self.0 + offset)
    }
}

const NO_LINK: LinkId = LinkId(u32::MAX);

#[derive(Clone, Copy)]
struct Cell {
    value: Value,
    /// Who has read it since it last grew. Each asks again when it is evaluated again.
    readers: LinkId,
    /// Unknown code sees whatever it holds.
    is_exposed: bool,
    /// The kinds of which it got too many.
    saturated: Kinds,
}

pub(super) struct Cells {
    cells: Table<CellId, Cell>,
    links: Table<LinkId, (InstanceId, LinkId)>,
    free_links: LinkId,
}

impl Cells {
    pub(super) fn with_capacity(count: usize) -> Self {
        Self { cells: Table::with_capacity(count), links: Table::with_capacity(count), free_links: NO_LINK }
    }

    /// The first of `count` new, empty cells.
    pub(super) fn allocate(&mut self, count: u32) -> CellId {
        let first = CellId::new(self.cells.len());
        for _ in 0..count {
            self.cells.push(Cell {
                value: Value::NONE,
                readers: NO_LINK,
                is_exposed: false,
                saturated: Kinds::empty(),
            });
        }
        first
    }

    #[inline]
    pub(super) fn value(&self, cell: CellId) -> Value {
        self.cells[cell].value
    }

    pub(super) fn is_exposed(&self, cell: CellId) -> bool {
        self.cells[cell].is_exposed
    }

    pub(super) fn exposed(&self) -> Vec<CellId> {
        self.cells.iter().filter(|(_, cell)| cell.is_exposed).map(|(id, _)| id).collect()
    }
}

impl Solver<'_> {
    /// The cell's value. The current instance is evaluated again when it grows.
    #[inline]
    pub(super) fn read_cell(&mut self, cell: CellId) -> Value {
        let Cells { cells, links, free_links } = &mut self.cells;
        let Cell { value, readers, .. } = cells[cell];
        let is_latest = readers != NO_LINK && links[readers].0 == self.current;
        if !is_latest {
            cells[cell].readers = if *free_links == NO_LINK {
                links.push((self.current, readers))
            } else {
                let link = *free_links;
                *free_links = std::mem::replace(&mut links[link], (self.current, readers)).1;
                link
            };
        }
        value
    }

    /// Joins `value` into the cell, and says whether it grew.
    #[inline]
    pub(super) fn write_cell(&mut self, cell: CellId, value: Value) -> bool {
        !self.universe.covers(self.cells.value(cell), value) && self.join_cell(cell, value)
    }

    fn join_cell(&mut self, cell: CellId, value: Value) -> bool {
        let Cell { value: old, is_exposed, saturated, .. } = self.cells.cells[cell];
        let (old, value) = (self.canonical(old), self.canonical(value));
        let value = if saturated.is_empty() { value } else { self.surrender(value, saturated) };
        let mut joined = self.universe.join(old, value);
        let is_over = |set, before, limit| set != before && self.universe.members(set).len() > limit;
        let mut excess = Kinds::empty();
        excess.set(Kinds::PROCEDURE, is_over(joined.procedures, old.procedures, MAX_PROCEDURES));
        excess.set(Kinds::THUNK, self.layout.has_thunks && is_over(joined.objects, old.objects, MAX_THUNKS));
        if is_over(joined.objects, old.objects, MAX_RECORD_TYPES) {
            let types =
                self.universe.members(joined.objects).iter().filter_map(|&id| self.universe.object(id).shape.record);
            excess.set(Kinds::RECORD, types.collect::<FxHashSet<_>>().len() > MAX_RECORD_TYPES);
        }
        if !excess.is_empty() {
            self.cells.cells[cell].saturated |= excess;
            joined = self.surrender(joined, excess);
        }
        self.cells.cells[cell].value = joined;
        if joined == old {
            return false;
        }
        self.wake_readers(cell);
        if is_exposed {
            self.escaping.push(value);
        }
        if joined.objects != old.objects {
            self.relieve(joined.objects);
        }
        true
    }

    /// Hands the members of these kinds to unknown code, and gives the value with unknown ones in their place.
    fn surrender(&mut self, value: Value, kinds: Kinds) -> Value {
        let given = self.universe.only(value, kinds);
        self.escape(given);
        self.universe.only(value, !kinds).with(self.universe.kinds(given))
    }

    pub(super) fn wake_readers(&mut self, cell: CellId) {
        let mut link = std::mem::replace(&mut self.cells.cells[cell].readers, NO_LINK);
        while link != NO_LINK {
            let (reader, next) = self.cells.links[link];
            self.wake(reader);
            self.cells.links[link].1 = std::mem::replace(&mut self.cells.free_links, link);
            link = next;
        }
    }

    /// Lets unknown code see what the cell holds, now and later.
    pub(super) fn expose(&mut self, cell: CellId) {
        if !std::mem::replace(&mut self.cells.cells[cell].is_exposed, true) {
            self.escaping.push(self.cells.value(cell));
        }
    }
}
