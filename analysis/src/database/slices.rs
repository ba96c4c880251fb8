//! Answers one question from as little code as it can.
//!
//! A *slice* starts as the forms that the question is in, with unknown code for all the rest, so it is sound at once.
//! It is solved, and whatever cut code makes the answer unknown is added, until none does.

use std::sync::{Arc, Mutex, PoisonError};

use tracing::debug_span;

use super::callers::CallerSearch;
use super::flow::{callers_settings, imports, is_slow};
use super::units::{self, UnitProvider};
use super::{Db, File};
use crate::expand::Units;
use crate::facts::{Facts, Subject};
use crate::link::{
    FormId, Gaps, GlobalAccess, ImportClosure, Linked, Plan, Selection, SelectionLimits, forms_with, link,
};
use crate::solver::{self, Unseen};
use crate::source_map::Node;

/// How many expressions the rounds of one question may add up to, and how many data it may expand to find callers.
const MAX_WORK: usize = 100_000;
const LEAST_WORK: usize = 2_000;
const MAX_SEARCHED: usize = 200_000;

/// Each round also adds this many expressions that it may turn out to need, or half of what it has. Tests add
/// next to none, so that their small programs are cut too.
const LEAST_GUESS: usize = if cfg!(test) { 1 } else { 600 };

/// From this round on, a slice that grows slowly is taken to be climbing a long chain of callers.
const FIRST_CLIMB: usize = 5;
/// A slice of this many expressions climbs at once, since each further round costs more than a guess would.
const COSTLY_ROUND: usize = 4_000;

/// The machine narrows an answer among callers if the slice has at most this many expressions.
const MAX_REFINED_SLICE: usize = 5_000;

/// How many slices are kept until the next edit.
const MAX_KEPT: usize = 4;

#[derive(Clone)]
pub(crate) struct Slice {
    pub(crate) linked: Arc<Linked>,
    pub(crate) facts: Arc<Facts>,
    /// More code would have said more.
    pub(crate) is_cut_short: bool,
}

pub(crate) struct Question<'q> {
    /// Whether it is about what this datum spells.
    pub(crate) is_about: &'q dyn Fn(Node) -> bool,
    /// The files that have those data.
    pub(crate) files: &'q [crate::FileId],
    pub(crate) subjects: &'q dyn Fn(&Slice) -> Vec<Subject>,
}

/// What a root file's own program says, unless the whole of it would answer as soon.
pub(crate) fn of_program(db: &dyn Db, root: File, question: &Question) -> Option<Slice> {
    let project = UnitProvider(db);
    let scope = imports(&project, root);
    is_slow(db, root, &scope).then(|| within(db, root, scope, question))?
}

pub(crate) fn within(db: &dyn Db, root: File, scope: ImportClosure, question: &Question) -> Option<Slice> {
    let scope = scope.for_slices();
    let seeds = question.seeds(db, scope.units());
    let slice = db.slices().or_make(db, (root, false), &seeds, question, || {
        grow(db, scope.selection(), &seeds, question, scope.size().clamp(LEAST_WORK, MAX_WORK), &|it| {
            scope.slice(it, &seeds)
        })
    });
    (!slice.is_cut_short).then_some(slice)
}

/// What the project's callers pass.
pub(crate) fn among_callers(db: &dyn Db, root: File, question: &Question) -> Slice {
    let scope = CallerSearch::of(db, root, MAX_SEARCHED);
    let seeds = [question.seeds(db, scope.own.iter().copied()), scope.copies(question.is_about)].concat();
    db.slices().or_make(db, (root, true), &seeds, question, || {
        let plan = |selection: &Selection| Plan::among_callers(selection, scope.own.clone(), &seeds);
        let slice = grow(db, scope.selection(), &seeds, question, MAX_WORK, &plan);
        if slice.is_cut_short || scope.is_cut_short() {
            return slice.cut_short();
        }
        let has_choice = (question.subjects)(&slice).into_iter().any(|it| slice.facts.possibilities(&[it]).len() > 1);
        let settings = callers_settings(db, root, has_choice && slice.linked.program.exprs.len() <= MAX_REFINED_SLICE);
        let facts =
            debug_span!("refine").in_scope(|| slice.facts.refined_by(&settings, &|| db.unwind_if_revision_cancelled()));
        Slice { facts: facts.into(), ..slice }
    })
}

impl Question<'_> {
    fn seeds(&self, db: &dyn Db, all: impl Iterator<Item = crate::expand::UnitId>) -> Vec<FormId> {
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
        Self { facts: Arc::new(self.facts.with_every_unknown()), is_cut_short: true, ..self }
    }
}

fn grow(
    db: &dyn Db,
    mut selection: Selection,
    seeds: &[FormId],
    question: &Question,
    most_work: usize,
    plan: &dyn Fn(&Selection) -> Plan,
) -> Slice {
    let poll = || db.unwind_if_revision_cancelled();
    let solve = |selection: &Selection| {
        let _timed = debug_span!("slice", size = selection.size).entered();
        let linked = Arc::new(link(&plan(selection), &UnitProvider(db), &|it| units::outline(db, it), &poll));
        let (solved, doubts) = solver::solve_with_doubts(Arc::clone(&linked.program), &poll);
        (Slice { linked, facts: Arc::new(Facts::from_solver(solved)), is_cut_short: false }, doubts)
    };
    seeds.iter().for_each(|&seed| selection.add(seed));
    selection.limit(SelectionLimits::of_size(selection.size + LEAST_GUESS));
    selection.follow();
    // However large the forms of the question are, there is room for a few rounds.
    let (mut work_left, mut round) = (most_work + 3 * selection.size, 0);
    loop {
        let (slice, doubts) = solve(&selection);
        let (size, first) = (selection.size, selection.len());
        (work_left, round) = (work_left.saturating_sub(size), round + 1);
        selection.limit(SelectionLimits::of_size(work_left));
        let causes = slice.facts.unseen_behind(&(question.subjects)(&slice), &doubts);
        let has_searched = mend(&mut selection, &slice.linked.gaps, &causes);
        if selection.len() == first && (selection.is_full || !has_searched) || size > work_left {
            return Slice { is_cut_short: selection.is_full || has_searched, ..slice };
        }
        selection.limit(SelectionLimits::of_size(work_left.min(selection.size + LEAST_GUESS.max(size / 2))));
        if (round >= FIRST_CLIMB || size >= COSTLY_ROUND) && selection.size - size < size / 4 {
            selection.climb(first);
        }
        selection.follow();
    }
}

/// Offers the cut code that these causes stand for, until some does not fit. Says whether it searched for any.
fn mend(selection: &mut Selection, gaps: &Gaps, causes: &[Unseen]) -> bool {
    let mut has_searched = false;
    for cause in causes {
        let (global, access) = match cause {
            Unseen::Code(expr) => (gaps.definitions.get(expr), GlobalAccess::None),
            Unseen::Reader(variable) => (gaps.shared.get(variable), GlobalAccess::Reads),
            Unseen::Writer(variable) => (gaps.shared.get(variable), GlobalAccess::Assigns),
            Unseen::Caller(_) => continue,
        };
        if let Some(global) = global.filter(|_| !selection.is_full)
            && !selection.offer_definer(global)
            && access != GlobalAccess::None
        {
            has_searched |= selection.offer_users(global, access);
        }
    }
    has_searched
}

/// The latest slices. A hover is often followed by another question about the same place.
#[derive(Default)]
pub(crate) struct Slices(Mutex<Vec<KeptSlice>>);

struct KeptSlice {
    revision: salsa::Revision,
    /// The root, and whether it is among its callers.
    scope: (File, bool),
    seeds: Vec<FormId>,
    subjects: Vec<Subject>,
    slice: Slice,
}

impl Slices {
    fn or_make(
        &self,
        db: &dyn Db,
        scope: (File, bool),
        seeds: &[FormId],
        question: &Question,
        make: impl FnOnce() -> Slice,
    ) -> Slice {
        let revision = salsa::plumbing::current_revision(db);
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_alike = |it: &&KeptSlice| (it.revision, it.scope, &it.seeds[..]) == (revision, scope, seeds);
        let alike: Vec<_> = kept().iter().filter(is_alike).map(|it| (it.slice.clone(), it.subjects.clone())).collect();
        if let Some((slice, _)) = alike.into_iter().find(|(slice, subjects)| (question.subjects)(slice) == *subjects) {
            return slice;
        }
        kept().retain(|it| it.revision == revision);
        let slice = make();
        let subjects = (question.subjects)(&slice);
        let mut kept = kept();
        kept.push(KeptSlice { revision, scope, seeds: seeds.to_vec(), subjects, slice: slice.clone() });
        let excess = kept.len().saturating_sub(MAX_KEPT);
        kept.drain(..excess);
        slice
    }

    pub(super) fn clear(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}
