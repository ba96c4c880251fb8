//! A debugger for the concrete machine, which runs backwards too.
//!
//! Time is the number of steps that the machine has taken. A run repeats exactly if the world answers as before, so
//! going back is restoring a checkpoint and replaying from the journal. No builtin shows a program where its data lie
//! or when they are collected, which leaves the debugger free to collect, and to evaluate in the program's own store.

mod breakpoints;
mod evaluation;
mod failure;
mod journal;
mod motion;
mod names;
mod stack;
mod steps;
#[cfg(test)]
mod tests;
mod timeline;
mod variables;
mod watcher;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashSet;

pub use self::breakpoints::Breakpoint;
use self::breakpoints::Marks;
pub use self::evaluation::Evaluation;
use self::failure::RaisedError;
use self::motion::Goal;
use self::names::Globals;
pub use self::stack::StackFrame;
pub use self::steps::BreakableSpot;
use self::steps::StepTraits;
use self::timeline::{Timeline, TimelineLimits};
use self::variables::HandedOut;
pub use self::variables::{ScopeKind, ShownVariable, WantedParts};
use crate::core::ExprId;
use crate::{Ending, FileId, Snapshot, Spot, System};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// From the start to the first step of the file's own code.
    Enter,
    Continue,
    In,
    Over,
    Out,
    /// Undoes the last `In`, `Over` or `Out`, or else goes to the step before.
    Back,
    /// `Continue`, backwards.
    Reverse,
}

/// Why a run has stopped.
#[derive(Clone, Debug)]
pub enum StopReason {
    Entry,
    /// Nothing earlier is remembered.
    Start,
    Step,
    Pause,
    Breakpoint {
        ids: Vec<u64>,
        /// It may be in a macro's template, where no frame is.
        spot: Spot,
        /// Why a condition had no value.
        problem: Option<String>,
    },
    /// A `test` is about to be refused these permissions.
    Denied(Vec<String>),
    /// Nothing catches the error with this message. Going on ends the run.
    Error(String),
}

#[derive(Debug)]
pub enum Progress {
    Moving,
    /// It is still moving, and has called another implementation's procedure here. A handler will get the error.
    Foreign(Spot),
    Stopped(StopReason),
    Ended(Ending<Spot>),
}

pub struct Debugger {
    pub stops_at_errors: bool,
    pub stops_at_denials: bool,
    timeline: Timeline,
    interrupt: Arc<AtomicBool>,
    steps: StepTraits,
    entry: Option<ExprId>,
    globals: Globals,
    marks: Marks,
    has_started: bool,
    goal: Option<Goal>,
    /// The earliest time that the present motion has not looked at.
    unseen: u64,
    /// Where the latest steps started.
    trail: VecDeque<u64>,
    failure: Option<RaisedError>,
    shown: HandedOut,
    /// Those that have been reported.
    foreign_calls: FxHashSet<ExprId>,
}

impl Snapshot {
    /// A file's program before its first step, unless it has none to take. Without `can_go_back` it keeps no history.
    ///
    /// Another thread may set `interrupt` to stop a builtin that takes long. [`Debugger::pause`] must follow.
    pub fn debug(
        &self,
        file: FileId,
        system: Box<dyn System>,
        interrupt: Arc<AtomicBool>,
        can_go_back: bool,
    ) -> Result<Debugger, Ending<Spot>> {
        Debugger::new(
            self,
            file,
            system,
            interrupt,
            if can_go_back { TimelineLimits::USUAL } else { TimelineLimits::NO_HISTORY },
        )
    }
}

impl Debugger {
    fn new(
        snapshot: &Snapshot,
        file: FileId,
        system: Box<dyn System>,
        interrupt: Arc<AtomicBool>,
        limits: TimelineLimits,
    ) -> Result<Self, Ending<Spot>> {
        let timeline = Timeline::start(snapshot.clone(), file, system, Arc::clone(&interrupt), limits)?;
        let mut steps = StepTraits::default();
        steps.grow(&timeline.running);
        Ok(Self {
            stops_at_errors: true,
            stops_at_denials: true,
            entry: steps.entry(&timeline.running, snapshot.path(file)),
            globals: Globals::of(&timeline.running, file),
            timeline,
            interrupt,
            steps,
            marks: Marks::default(),
            has_started: false,
            goal: None,
            unseen: 0,
            trail: VecDeque::new(),
            failure: None,
            shown: HandedOut::default(),
            foreign_calls: FxHashSet::default(),
        })
    }
}
