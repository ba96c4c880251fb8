//! Notices when two operands of open order use one cell, and one of them changes it.
//!
//! A *fork* is a call, `let` or `map` under way, and a *strand* is one of its operands or calls. Strands run one after
//! another, so a clock tells them apart: an access races with the present if it was made in an earlier strand of a fork
//! that is still open.

use rustc_hash::FxHashMap;

use super::footprint::{CellAccess, ConcreteCell};
use crate::runtime::heap::Moves;

type Time = u32;

#[derive(Clone, Copy, Default)]
struct CellUses {
    read: Time,
    written: Time,
}

#[derive(Clone, Copy)]
struct StrandOfFork {
    fork: Time,
    strand: Time,
}

#[derive(Default)]
pub(super) struct Races {
    now: Time,
    /// When each open fork and its present strand began, outermost first.
    spans: Vec<StrandOfFork>,
    cells: FxHashMap<ConcreteCell, CellUses>,
}

impl Races {
    pub(super) fn open_fork(&mut self) {
        self.now += 1;
        self.spans.push(StrandOfFork { fork: self.now, strand: self.now });
    }

    pub(super) fn start_strand(&mut self) {
        self.now += 1;
        if let Some(span) = self.spans.last_mut() {
            span.strand = self.now;
        }
    }

    pub(super) fn close_fork(&mut self) {
        self.spans.pop();
    }

    /// Fails with the depth of the fork whose strands the access sets against each other.
    #[inline]
    pub(super) fn note(&mut self, cell: ConcreteCell, access: CellAccess) -> Result<(), usize> {
        let racing = |time: Time| {
            let depth = self.spans.partition_point(|span| span.fork <= time).checked_sub(1)?;
            (time < self.spans[depth].strand).then_some(depth)
        };
        let uses = self.cells.entry(cell).or_default();
        match (access, racing(uses.written), racing(uses.read)) {
            (_, Some(depth), _) | (CellAccess::Write, _, Some(depth)) => return Err(depth),
            (CellAccess::Write, ..) => uses.written = self.now,
            (CellAccess::Read, _, None) => uses.read = self.now,
            // Whatever would race with this read also races with the one that is kept.
            (CellAccess::Read, _, Some(_)) => {}
        }
        Ok(())
    }

    /// Whether the cell was written since the innermost fork was opened.
    pub(super) fn is_written_in_fork(&self, cell: ConcreteCell) -> bool {
        self.cells.get(&cell).zip(self.spans.last()).is_some_and(|(uses, span)| uses.written >= span.fork)
    }

    /// Notes a write that races with nothing.
    pub(super) fn stamp(&mut self, cell: ConcreteCell) {
        self.cells.entry(cell).or_default().written = self.now;
    }

    /// Follows a collection, and forgets what can race no more.
    pub(super) fn relocate(&mut self, moved: Moves) {
        let oldest = self.spans.first().map_or(Time::MAX, |span| span.fork);
        let kept = |(cell, uses): (ConcreteCell, CellUses)| match cell {
            _ if uses.read.max(uses.written) < oldest => None,
            ConcreteCell::Field(address, field) => Some((ConcreteCell::Field(moved(address)?, field), uses)),
            _ => Some((cell, uses)),
        };
        self.cells = std::mem::take(&mut self.cells).into_iter().filter_map(kept).collect();
    }
}
