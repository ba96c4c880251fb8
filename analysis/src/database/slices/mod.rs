//! Answers one question from as little code as it can.

mod growth;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use growth::SliceGoal;
use growth::grow;
use tracing::debug_span;

use super::callers::CallerSearch;
use super::flow::{callers_settings, imports, is_slow};
use super::units::{self, UnitProvider};
use super::{Db, File};
use crate::expand::{UnitId, Units};
use crate::facts::{Facts, Subject};
use crate::link::{FormId, ImportClosure, Linked, Plan, Selection, forms_with};
use crate::source_map::Node;

/// How many expressions the rounds of one question may add up to, and how many data it may expand to find callers.
const MAX_WORK: usize = 100_000;
const LEAST_WORK: usize = 2_000;
const MAX_SEARCHED: usize = 200_000;

/// Callers of fewer data than this in all are quicker solved together than sliced. Tests slice them all.
const SMALL_CIRCLE: usize = if cfg!(test) { 1 } else { 6_000 };

/// The machine narrows an answer among callers if the slice has at most this many expressions.
const MAX_REFINED_SLICE: usize = 5_000;

/// How many slices are kept until the next edit.
const MAX_KEPT: usize = 4;

#[derive(Clone)]
pub(crate) struct Slice {
    pub(crate) linked: Arc<Linked>,
    pub(crate) facts: Arc<Facts>,
    pub(crate) end: SliceEnd,
}

/// Why a slice grew no further.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SliceEnd {
    /// It has all that its goal needs.
    Complete,
    /// More code might have said more, but is not worth the wait.
    CutShort,
    OutOfWork,
}

pub(crate) struct Question<'q> {
    /// Whether it is about what this datum spells.
    pub(crate) is_about: &'q dyn Fn(Node) -> bool,
    /// The files that have those data.
    pub(crate) files: &'q [crate::FileId],
    pub(crate) subjects: &'q dyn Fn(&Slice) -> Vec<Subject>,
}

/// What a root file's own program says, unless the whole of it would answer as soon.
pub(crate) fn of_program(db: &dyn Db, root: File, question: &Question, goal: SliceGoal) -> Option<Slice> {
    let project = UnitProvider(db);
    let scope = imports(&project, root);
    is_slow(db, root, &scope).then(|| within(db, root, scope, question, goal))?
}

pub(crate) fn within(
    db: &dyn Db,
    root: File,
    scope: ImportClosure,
    question: &Question,
    goal: SliceGoal,
) -> Option<Slice> {
    let scope = scope.for_slices();
    let seeds = question.seeds(db, scope.units());
    // A round costs about twice as much as a view of its size, which the diagnostics are solving anyway.
    if 2 * seeds.iter().map(|&(unit, form)| units::outline(db, unit).size_of(form)).sum::<usize>() > scope.size() {
        return None;
    }
    let slice = db.slices().or_make(db, (root, false), goal, &seeds, question, || {
        grow(db, scope.selection(), &seeds, question, (scope.size().clamp(LEAST_WORK, MAX_WORK), goal), &|it| {
            scope.slice(it, &seeds)
        })
    });
    (slice.end == SliceEnd::Complete).then_some(slice)
}

/// What the project's callers pass, unless they are so few that they are better solved together.
pub(crate) fn among_callers(db: &dyn Db, root: File, question: &Question, goal: SliceGoal) -> Option<Slice> {
    let scope = Some(CallerSearch::of(db, root, MAX_SEARCHED)).filter(|scope| scope.size() >= SMALL_CIRCLE)?;
    let seeds = [question.seeds(db, scope.own.iter().copied()), scope.copies(question.is_about)].concat();
    let slice = db.slices().or_make(db, (root, true), goal, &seeds, question, || {
        let plan = |selection: &Selection| Plan::among_callers(selection, scope.own.clone(), &seeds);
        let slice = grow(db, scope.selection(), &seeds, question, (MAX_WORK, goal), &plan);
        if slice.end != SliceEnd::Complete || scope.is_cut_short() {
            return slice.cut_short();
        }
        let has_choice = (question.subjects)(&slice).into_iter().any(|it| slice.facts.possibilities(&[it]).len() > 1);
        let settings = callers_settings(db, root, has_choice && slice.linked.program.exprs.len() <= MAX_REFINED_SLICE);
        let facts =
            debug_span!("refine").in_scope(|| slice.facts.refined_by(&settings, &|| db.unwind_if_revision_cancelled()));
        Slice { facts: facts.into(), ..slice }
    });
    Some(slice)
}

impl Question<'_> {
    fn seeds(&self, db: &dyn Db, all: impl Iterator<Item = UnitId>) -> Vec<FormId> {
        let project = UnitProvider(db);
        let holders = all.filter(|&unit| units::parts(db, unit).files.iter().any(|file| self.files.contains(file)));
        let forms = |unit| {
            forms_with(&project.unit(unit), &units::outline(db, unit), &project, self.is_about)
                .map(move |form| (unit, form))
        };
        holders.flat_map(forms).collect()
    }
}

impl Slice {
    /// What is unknown may then be any procedure of the project's, so none of it is left out.
    fn cut_short(self) -> Self {
        let end = if self.end == SliceEnd::Complete { SliceEnd::CutShort } else { self.end };
        Self { facts: Arc::new(self.facts.with_every_unknown()), end, ..self }
    }
}

/// The latest slices. A hover is often followed by another question about the same place.
#[derive(Default)]
pub(crate) struct Slices(Mutex<Vec<KeptSlice>>);

struct KeptSlice {
    revision: salsa::Revision,
    /// The root, and whether it is among its callers.
    scope: (File, bool),
    goal: SliceGoal,
    seeds: Vec<FormId>,
    subjects: Vec<Subject>,
    slice: Slice,
}

impl Slices {
    fn or_make(
        &self,
        db: &dyn Db,
        scope: (File, bool),
        goal: SliceGoal,
        seeds: &[FormId],
        question: &Question,
        make: impl FnOnce() -> Slice,
    ) -> Slice {
        let revision = salsa::plumbing::current_revision(db);
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // Unless it was cut short, a slice would have grown no further for a higher goal.
        let meets_goal = |it: &KeptSlice| {
            it.goal == goal || it.goal == SliceGoal::LikelyProcedures && it.slice.end != SliceEnd::CutShort
        };
        let is_alike =
            |it: &&KeptSlice| (it.revision, it.scope, &it.seeds[..]) == (revision, scope, seeds) && meets_goal(it);
        let alike: Vec<_> = kept().iter().filter(is_alike).map(|it| (it.slice.clone(), it.subjects.clone())).collect();
        if let Some((slice, _)) = alike.into_iter().find(|(slice, subjects)| (question.subjects)(slice) == *subjects) {
            return slice;
        }
        kept().retain(|it| it.revision == revision);
        let slice = make();
        let subjects = (question.subjects)(&slice);
        let mut kept = kept();
        kept.push(KeptSlice { revision, scope, goal, seeds: seeds.to_vec(), subjects, slice: slice.clone() });
        let excess = kept.len().saturating_sub(MAX_KEPT);
        kept.drain(..excess);
        slice
    }

    pub(super) fn clear(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}
