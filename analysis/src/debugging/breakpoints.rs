//! Breakpoints, and their conditions.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::steps::{BreakableSpot, Traits};
use super::{Debugger, StopReason};
use crate::Spot;
use crate::core::ExprId;

pub struct Breakpoint {
    pub id: u64,
    /// That of a [`BreakableSpot`].
    pub spot: Spot,
    pub condition: Option<String>,
}

/// A breakpoint on one of the expressions that its place has become.
pub(super) struct PlantedBreakpoint {
    id: u64,
    spot: Spot,
    condition: Option<String>,
    /// The condition as code, once the run has come here.
    probe: Option<Result<ExprId, String>>,
}

pub(super) type Marks = FxHashMap<ExprId, Vec<PlantedBreakpoint>>;

impl Debugger {
    /// Where a breakpoint can be in the files that `is_wanted`, in the order of the text.
    pub fn locations(&self, mut is_wanted: impl FnMut(&Path) -> bool) -> Vec<BreakableSpot> {
        let all = self.steps.locations(&self.timeline.running).map(|(_, location)| location);
        let mut own: Vec<_> = all.filter(|it| it.spot.source.path.as_deref().is_some_and(&mut is_wanted)).collect();
        own.sort_by_key(|it| (it.spot.range.start(), std::cmp::Reverse(it.spot.range.end())));
        own.dedup_by_key(|it| it.spot.range);
        own
    }

    /// Replaces them all.
    pub fn set_breakpoints<'b>(&mut self, breakpoints: impl Iterator<Item = &'b Breakpoint>) {
        self.marks.drain().for_each(|(expr, _)| self.steps.0[expr].remove(Traits::MARKED));
        let mut by_range: FxHashMap<_, Vec<&Breakpoint>> = FxHashMap::default();
        breakpoints.for_each(|breakpoint| by_range.entry(breakpoint.spot.range).or_default().push(breakpoint));
        for (expr, BreakableSpot { spot, .. }) in self.steps.locations(&self.timeline.running) {
            let here = by_range.get(&spot.range).into_iter().flatten();
            for Breakpoint { id, condition, .. } in here.filter(|it| it.spot.source.path == spot.source.path) {
                let mark = PlantedBreakpoint { id: *id, spot: spot.clone(), condition: condition.clone(), probe: None };
                self.marks.entry(expr).or_default().push(mark);
            }
        }
        self.marks.keys().for_each(|&expr| self.steps.0[expr].insert(Traits::MARKED));
    }

    /// The stop for the breakpoints on this expression, which the run is at, if the condition of any holds or fails.
    pub(super) fn hit_at(&mut self, expr: ExprId) -> Option<StopReason> {
        let mut marks = self.marks.remove(&expr)?;
        let (mut ids, mut spot, mut problem) = (Vec::new(), None, None);
        for mark in &mut marks {
            let truth = mark.condition.as_deref().map_or(Ok(true), |condition| {
                let probe = mark.probe.get_or_insert_with(|| self.add_condition(condition)).clone();
                let truth = probe.and_then(|probe| self.holds(probe));
                truth.map_err(|why| format!("the condition `{condition}` failed: {why}"))
            });
            if truth != Ok(false) {
                ids.push(mark.id);
                spot.get_or_insert_with(|| mark.spot.clone());
                problem = problem.or(truth.err());
            }
        }
        self.marks.insert(expr, marks);
        spot.map(|spot| StopReason::Breakpoint { ids, spot, problem })
    }
}
