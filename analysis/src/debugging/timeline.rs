//! A run that can be put at any earlier time. It keeps checkpoints, sparser with distance, and replays from them.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::journal::{Journal, JournalMode};
use crate::execution::{Running, Saved};
use crate::runtime::System;
use crate::runtime::driver::Driver;
use crate::{Ending, FileId, Snapshot, Spot};

/// The most memory that going back may take: a quarter for the journal, and the rest for checkpoints.
const MAX_HISTORY_BYTES: usize = 256 << 20;
const MAX_CHECKPOINTS: usize = 64;
/// The fewest steps from one checkpoint to the next.
const MIN_SPACING: u64 = 50_000;
/// A larger store is copied less often, so that copying stays a small part of the work.
const BYTES_PER_STEP: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct TimelineLimits {
    pub(super) bytes: usize,
    pub(super) min_spacing: u64,
}

impl TimelineLimits {
    pub(super) const USUAL: Self = Self { bytes: MAX_HISTORY_BYTES, min_spacing: MIN_SPACING };
    pub(super) const NO_HISTORY: Self = Self { bytes: 0, min_spacing: u64::MAX };

    fn of_journal(self) -> usize {
        self.bytes / 4
    }

    fn of_checkpoints(self) -> usize {
        self.bytes - self.of_journal()
    }
}

#[derive(Clone)]
struct SavedMoment {
    time: u64,
    saved: Saved,
    /// The journal's.
    position: u64,
    bytes: usize,
    /// The user changed the program here, so a replay from an earlier one would not arrive at this.
    is_change: bool,
}

pub(super) struct Timeline {
    pub(super) running: Running,
    pub(super) journal: Journal,
    /// How many steps the machine has taken.
    pub(super) time: u64,
    limits: TimelineLimits,
    /// In order of time.
    checkpoints: Vec<SavedMoment>,
    spacing: u64,
    /// When the store was last measured for a checkpoint.
    measured_at: u64,
    /// The furthest that the run has come, while it is at an earlier time. Only this has its files open.
    present: Option<SavedMoment>,
}

impl Timeline {
    pub(super) fn start(
        snapshot: Snapshot,
        file: FileId,
        system: Box<dyn System>,
        interrupt: Arc<AtomicBool>,
        limits: TimelineLimits,
    ) -> Result<Self, Ending<Spot>> {
        let journal = Journal::new(limits.of_journal());
        let running = Running::start(snapshot, file, journal.around(system), interrupt)?;
        let (checkpoints, spacing) = (Vec::new(), limits.min_spacing);
        let mut timeline =
            Self { running, journal, time: 0, limits, checkpoints, spacing, measured_at: 0, present: None };
        if limits.bytes > 0 {
            timeline.add_checkpoint(false);
        }
        Ok(timeline)
    }

    pub(super) fn is_present(&self) -> bool {
        self.present.is_none()
    }

    /// The time of the last checkpoint before this one.
    pub(super) fn checkpoint_before(&self, time: u64) -> Option<u64> {
        self.checkpoints.iter().map(|checkpoint| checkpoint.time).rfind(|&own| own < time)
    }

    /// The time at which the run must next stop and [`Self::settle`].
    pub(super) fn next_stop(&self) -> u64 {
        let later = self.checkpoints.iter().chain(&self.present).map(|it| it.time).find(|&time| time > self.time);
        later.unwrap_or(u64::MAX).min(self.next_due().max(self.time + 1))
    }

    fn next_due(&self) -> u64 {
        let last = self.checkpoint_before(self.time + 1).unwrap_or(0);
        let measured = Some(self.measured_at).filter(|&time| time <= self.time).unwrap_or(0);
        last.max(measured).saturating_add(self.spacing)
    }

    /// The machine has stepped on to this time.
    pub(super) fn note_time(&mut self, time: u64) {
        self.time = time;
        self.checkpoints.retain(|checkpoint| checkpoint.position >= self.journal.start());
    }

    /// Takes up what is known of the time that the run has come to, or makes a checkpoint if one is due.
    pub(super) fn settle(&mut self) {
        let time = self.time;
        if let Some(present) = self.present.take_if(|present| present.time == time) {
            self.restore(present);
            self.journal.set_mode(JournalMode::Recording);
        } else if let Some(change) = self.checkpoints.iter().find(|it| it.time == time && it.is_change) {
            self.restore(change.clone());
        } else if time >= self.next_due() {
            self.add_checkpoint(false);
        }
    }

    /// Goes to the last checkpoint that is not after `time`, unless the run is nearer. Says whether it can get there.
    pub(super) fn approach(&mut self, time: u64) -> bool {
        if let Some(present) = self.present.take_if(|present| present.time <= time) {
            self.restore(present);
            self.journal.set_mode(JournalMode::Recording);
        }
        let nearest = self.checkpoints.iter().rfind(|checkpoint| checkpoint.time <= time);
        if let Some(nearest) = nearest.filter(|nearest| !(nearest.time..=time).contains(&self.time)).cloned() {
            let left = self.restore(nearest);
            self.present.get_or_insert(left);
            self.journal.set_mode(JournalMode::Replaying);
        }
        self.time <= time
    }

    /// The store is no longer what a replay would make of it.
    pub(super) fn note_change(&mut self) {
        self.checkpoints.pop_if(|last| last.time == self.time);
        if !self.add_checkpoint(true) {
            self.checkpoints.clear();
        }
    }

    /// Gives what it replaces.
    fn restore(&mut self, SavedMoment { time, saved, position, .. }: SavedMoment) -> SavedMoment {
        let (saved, left) = (self.running.exchange(saved), self.journal.position());
        self.journal.seek(position);
        SavedMoment { time: std::mem::replace(&mut self.time, time), saved, position: left, bytes: 0, is_change: false }
    }

    /// Says whether there was room.
    fn add_checkpoint(&mut self, is_change: bool) -> bool {
        // After a change, values are on show, and a collection would move them.
        if !is_change {
            let is_replay = !self.is_present();
            self.running.drive(|Driver { machine, state, .. }| {
                // The run's own collection is the one to report it.
                if machine.collect(state).is_err() && !is_replay {
                    machine.runtime.heap.collect_within(0);
                }
            });
        }
        let (time, bytes) = (self.time, self.running.bytes());
        (self.measured_at, self.spacing) = (time, self.limits.min_spacing.max((bytes / BYTES_PER_STEP) as u64));
        if bytes > self.limits.of_checkpoints() / 2 {
            return false;
        }
        while self.checkpoints.len() >= MAX_CHECKPOINTS || self.bytes() + bytes > self.limits.of_checkpoints() {
            // While it replays, the earliest may be the one that it needs next.
            let Some(index) = self.least_needed().or(self.is_present().then_some(0)) else { return false };
            self.checkpoints.remove(index);
        }
        let (saved, position) = (self.running.save(), self.journal.position());
        let index = self.checkpoints.partition_point(|checkpoint| checkpoint.time < time);
        self.checkpoints.insert(index, SavedMoment { time, saved, position, bytes, is_change });
        true
    }

    /// What the checkpoints take.
    pub(super) fn bytes(&self) -> usize {
        self.checkpoints.iter().map(|checkpoint| checkpoint.bytes).sum()
    }

    /// The one whose loss leaves the smallest gap for its distance from now, of those that a replay can make again.
    fn least_needed(&self) -> Option<usize> {
        let latest = self.present.as_ref().map_or(self.time, |present| present.time);
        let need = |index: usize| {
            let next = self.checkpoints.get(index + 1).map_or(latest, |next| next.time);
            let gap = next - self.checkpoints[index - 1].time;
            gap as f64 / (self.checkpoints[index].time.abs_diff(self.time) + 1) as f64
        };
        let replaceable = (1..self.checkpoints.len()).filter(|&index| !self.checkpoints[index].is_change);
        replaceable.min_by(|&a, &b| need(a).total_cmp(&need(b)))
    }
}
