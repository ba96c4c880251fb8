//! A *slice* starts as the forms that the question is in, with unknown code for all the rest, so it is sound at once.
//! It is solved, and whatever cut code makes the answer unknown is added, until none does.

use std::sync::Arc;

use tracing::debug_span;

use super::{Question, Slice, SliceEnd};
use crate::database::Db;
use crate::database::units::{self, UnitProvider};
use crate::facts::{Facts, Possibility};
use crate::link::{FormId, Gaps, GlobalAccess, Plan, SearchEffort, Selection, SelectionLimits, link};
use crate::solver::{self, Unseen};

/// How many expressions may be solved without finding a further procedure, once the answer is sure to have `unknown`.
const MAX_FRUITLESS_WORK: usize = 5_000;

/// Each round also adds this many expressions that it may turn out to need, or half of what it has. Tests add
/// next to none, so that their small programs are cut too.
const LEAST_GUESS: usize = if cfg!(test) { 1 } else { 600 };

/// From this round on, a slice that grows slowly is taken to be climbing a long chain of callers.
const FIRST_CLIMB: usize = 5;
/// A slice of this many expressions climbs at once, since each further round costs more than a guess would.
const COSTLY_ROUND: usize = 4_000;

/// What a slice is grown for, if its answer has an unknown value that no more code would explain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SliceGoal {
    /// Nothing, since only an exact answer is of use.
    Exactness,
    /// More procedures, for as long as it keeps finding some.
    LikelyProcedures,
    AllProcedures,
}

pub(super) fn grow(
    db: &dyn Db,
    mut selection: Selection,
    seeds: &[FormId],
    question: &Question,
    (most_work, goal): (usize, SliceGoal),
    plan: &dyn Fn(&Selection) -> Plan,
) -> Slice {
    let poll = || db.unwind_if_revision_cancelled();
    let solve = |plan: &Plan| {
        let _timed = debug_span!("slice", size = plan.size).entered();
        let linked = Arc::new(link(plan, &UnitProvider(db), &|it| units::outline(db, it), &poll));
        let (solved, doubts) = solver::solve_with_doubts(Arc::clone(&linked.program), &poll);
        (Slice { linked, facts: Arc::new(Facts::from_solver(solved)), end: SliceEnd::Complete }, doubts)
    };
    seeds.iter().for_each(|&seed| selection.add(seed));
    selection.limit(SelectionLimits::of_size(selection.size + LEAST_GUESS));
    selection.follow();
    // However large the forms of the question are, there is room for a few rounds.
    let (mut work_left, mut round) = (most_work + 3 * selection.size, 0);
    let (mut chosen, mut harvest) = (plan(&selection), Harvest::default());
    loop {
        let (slice, doubts) = solve(&chosen);
        let (size, first, subjects) = (selection.size, selection.len(), (question.subjects)(&slice));
        (work_left, round) = (work_left.saturating_sub(size), round + 1);
        let (causes, answer) = (slice.facts.unseen_behind(&subjects, &doubts), slice.facts.possibilities(&subjects));
        let stays_unknown = answer.iter().any(|it| matches!(it, Possibility::Unknown))
            && causes.iter().any(|cause| is_lasting(cause, &selection, &slice.linked.gaps));
        match goal {
            SliceGoal::Exactness if stays_unknown => return slice,
            SliceGoal::LikelyProcedures if stays_unknown => harvest.add_round(&answer, size),
            _ => {}
        }
        selection.limit(SelectionLimits::of_size(work_left));
        let mut has_searched = mend(&mut selection, &slice.linked.gaps, &causes, SearchEffort::Mentions);
        if selection.len() == first && !stays_unknown {
            has_searched |= mend(&mut selection, &slice.linked.gaps, &causes, SearchEffort::Evaluation);
        }
        if harvest.fruitless_work > MAX_FRUITLESS_WORK && (selection.len() > first || selection.is_full) {
            return Slice { end: SliceEnd::CutShort, ..slice };
        }
        // A search that adds no form may still take `unknown` away.
        if selection.len() == first && (selection.is_full || !has_searched || stays_unknown && size >= COSTLY_ROUND) {
            return if selection.is_full { Slice { end: SliceEnd::OutOfWork, ..slice } } else { slice };
        }
        if size > work_left {
            return Slice { end: SliceEnd::OutOfWork, ..slice };
        }
        selection.limit(SelectionLimits::of_size(work_left.min(selection.size + LEAST_GUESS.max(size / 2))));
        if (round >= FIRST_CLIMB || size >= COSTLY_ROUND) && selection.size - size < size / 4 {
            selection.climb(first, SearchEffort::Mentions);
        }
        selection.follow();
        if std::mem::replace(&mut chosen, plan(&selection)) == chosen {
            return slice;
        }
    }
}

/// The most procedures that an answer has listed, and how many expressions have been solved since.
#[derive(Default)]
struct Harvest {
    procedures: usize,
    fruitless_work: usize,
}

impl Harvest {
    fn add_round(&mut self, answer: &[Possibility], size: usize) {
        let procedures = answer.iter().filter(|it| matches!(it, Possibility::Procedure(_))).count();
        // An answer with none is of so little use that the search goes on.
        *self = match procedures == 0 || procedures > self.procedures {
            true => Self { procedures, fruitless_work: 0 },
            false => Self { fruitless_work: self.fruitless_work + size, ..*self },
        };
    }
}

/// Whether no further form would take this cause away.
fn is_lasting(cause: &Unseen, selection: &Selection, gaps: &Gaps) -> bool {
    let is_open = |variable, access| gaps.shared.get(variable).is_none_or(|it| selection.is_open(it, access));
    match cause {
        Unseen::Code(expr) if let Some(global) = gaps.definitions.get(expr) => selection.definer(global).is_none(),
        Unseen::Code(expr) => gaps.assignments != Some(*expr),
        Unseen::Reader(variable) => is_open(variable, GlobalAccess::Reads),
        Unseen::Writer(variable) => is_open(variable, GlobalAccess::Assigns),
        Unseen::Caller(_) => false,
    }
}

/// Offers the cut code that these causes stand for, until some does not fit. Says whether it searched for any.
fn mend(selection: &mut Selection, gaps: &Gaps, causes: &[Unseen], effort: SearchEffort) -> bool {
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
            has_searched |= selection.offer_users(global, access, effort);
        }
    }
    has_searched
}
