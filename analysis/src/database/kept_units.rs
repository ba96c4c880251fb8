//! Keeps the expanded units that were used last.
//!
//! Salsa keeps what is small of every unit: its interface and its outline. It could free the rest only between edits,
//! and by count, while one question may expand a thousand files of any size.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::expand::{Reusable, Unit, UnitId};

/// How many expressions and names all but the latest few may have together.
const MAX_WEIGHT: usize = 1_500_000;
/// The same between the rounds of a command, which does not come back to its files.
const TRIMMED_WEIGHT: usize = 500_000;
/// This many cells of quoted data take about the room of an expression.
const CELLS_PER_EXPRESSION: usize = 4;
const ALWAYS_KEPT: usize = 2;

#[derive(Default)]
pub(crate) struct KeptUnits(Mutex<UnitCache>);

#[derive(Default)]
struct UnitCache {
    units: IndexMap<UnitId, KeptUnit, FxBuildHasher>,
    weight: usize,
    clock: u64,
    audience: Audience,
}

/// Whom units are expanded for. It changes what is kept beside their code, and no finding.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Audience {
    #[default]
    Anyone,
    /// Some file has been opened, so any unit may come to be edited.
    Editor,
    /// A command that only asks for findings.
    Batch,
}

struct KeptUnit {
    /// That of the expansion which salsa has. The unit may be an equal one that was made later.
    stamp: u64,
    unit: Arc<Unit>,
    reusable: Option<Arc<Reusable>>,
    weight: usize,
    last_use: u64,
}

fn weight(unit: &Unit) -> usize {
    let cells: usize = unit.program.quoted.iter().map(|(_, quoted)| quoted.cells.len()).sum();
    unit.program.exprs.len() + unit.names.bindings.len() + cells / CELLS_PER_EXPRESSION
}

impl UnitCache {
    /// Takes out those that were used longest ago.
    fn cut_to(&mut self, most: usize) -> Vec<KeptUnit> {
        self.units.sort_unstable_by(|_, one, _, other| other.last_use.cmp(&one.last_use));
        let mut dropped = Vec::new();
        while self.weight > most && self.units.len() > ALWAYS_KEPT {
            dropped.extend(self.units.pop().map(|(_, entry)| entry));
            self.weight -= dropped.last().map_or(0, |entry| entry.weight);
        }
        dropped
    }
}

impl KeptUnits {
    fn kept(&self) -> MutexGuard<'_, UnitCache> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, id: UnitId, stamp: u64) -> Option<Arc<Unit>> {
        let UnitCache { units, clock, .. } = &mut *self.kept();
        let entry = units.get_mut(&id).filter(|entry| entry.stamp == stamp)?;
        *clock += 1;
        entry.last_use = *clock;
        Some(Arc::clone(&entry.unit))
    }

    /// The last expansion, although it may be out of date.
    pub(super) fn reusable(&self, id: UnitId) -> Option<(Arc<Unit>, Arc<Reusable>)> {
        let kept = self.kept();
        let entry = kept.units.get(&id)?;
        Some((Arc::clone(&entry.unit), entry.reusable.clone()?))
    }

    pub(super) fn audience(&self) -> Audience {
        self.kept().audience
    }

    pub(super) fn set_audience(&self, audience: Audience) {
        self.kept().audience = audience;
    }

    pub(super) fn insert(&self, id: UnitId, stamp: u64, unit: &Arc<Unit>, reusable: Option<Reusable>) {
        let (weight, mut kept) = (weight(unit), self.kept());
        kept.clock += 1;
        let entry =
            KeptUnit { stamp, unit: Arc::clone(unit), reusable: reusable.map(Arc::new), weight, last_use: kept.clock };
        let mut dropped = Vec::from_iter(kept.units.insert(id, entry));
        kept.weight = kept.weight + weight - dropped.first().map_or(0, |entry| entry.weight);
        if kept.weight > MAX_WEIGHT {
            // Room for a quarter more, so that sorting is rare.
            dropped.extend(kept.cut_to(MAX_WEIGHT / 4 * 3));
        }
        // Freeing takes a while, and needs no lock.
        drop(kept);
    }

    pub(super) fn remove(&self, id: UnitId) {
        let mut kept = self.kept();
        let removed = kept.units.swap_remove(&id);
        kept.weight -= removed.as_ref().map_or(0, |entry| entry.weight);
        // Freeing takes a while, and needs no lock.
        drop(kept);
    }

    pub(super) fn trim(&self) {
        self.kept().cut_to(TRIMMED_WEIGHT);
    }

    pub(super) fn release(&self, is_unwanted: impl Fn(UnitId) -> bool) {
        let mut kept = self.kept();
        kept.units.retain(|&id, _| !is_unwanted(id));
        kept.weight = kept.units.values().map(|entry| entry.weight).sum();
    }
}
