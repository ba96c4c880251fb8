//! Keeps linked programs and their facts.
//!
//! These are the large results. Salsa decides when one is out of date, but they live here, because salsa cannot say
//! whether a result is ready, cannot free a chosen one, and keeps the old one while it makes the new.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use tracing::debug_span;

use super::flow::View;
use super::units::{UnitProvider, outline};
use super::{Db, File};
use crate::beside::beside;
use crate::core::Layout;
use crate::exact::{Scouting, may_take_samples};
use crate::facts::Facts;
use crate::link::{Linked, Plan, link};
use crate::solver::{self, Solved};
use crate::{Engine, Settings};

/// How many analyses are kept, and how many expressions all but the latest two may have together.
const MAX_KEPT: usize = 8;
const MAX_KEPT_SIZE: usize = 200_000;

/// Programs of up to this many expressions are refined so quickly that no question settles for less.
const MAX_SMALL_PROGRAM: usize = 2_000;

/// All that an analysis depends on.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Recipe {
    /// It takes the place of an earlier analysis of the same.
    pub(super) view: (File, View),
    pub(super) plan: Plan,
    /// Of each unit and all that it imports.
    pub(super) stamps: Vec<u64>,
    pub(super) settings: Settings,
}

/// Each stage is made when first asked for.
pub(crate) struct Analysis {
    recipe: Recipe,
    linked: OnceLock<Arc<Linked>>,
    solved: OnceLock<Arc<Solved>>,
    solver_facts: OnceLock<Arc<Facts>>,
    refined_facts: OnceLock<Arc<Facts>>,
}

impl Analysis {
    pub(crate) fn settings(&self) -> &Settings {
        &self.recipe.settings
    }

    pub(crate) fn size(&self) -> usize {
        self.recipe.plan.size
    }

    pub(crate) fn is_small(&self) -> bool {
        self.size() <= MAX_SMALL_PROGRAM && self.settings().fuel.is_none()
    }

    pub(crate) fn is_refined(&self) -> bool {
        self.refined_facts.get().is_some() || self.settings().engine == Engine::Solver && self.is_solved()
    }

    pub(crate) fn is_solved(&self) -> bool {
        self.solved.get().is_some()
    }

    pub(crate) fn linked(&self, db: &dyn Db) -> &Arc<Linked> {
        self.linked.get_or_init(|| {
            let _timed = debug_span!("link", size = self.size()).entered();
            let outline = |id| outline(db, id);
            Arc::new(link(&self.recipe.plan, &UnitProvider(db), &outline, &|| db.unwind_if_revision_cancelled()))
        })
    }

    pub(crate) fn solved(&self, db: &dyn Db) -> &Arc<Solved> {
        self.solved.get_or_init(|| {
            let program = self.linked(db).program.clone();
            debug_span!("solve").in_scope(|| solver::solve(program, &|| db.unwind_if_revision_cancelled()))
        })
    }

    fn solver_facts(&self, db: &dyn Db) -> &Arc<Facts> {
        self.solver_facts.get_or_init(|| Arc::new(Facts::from_solver(self.solved(db).clone())))
    }

    /// The final facts, by the engine that the settings name.
    pub(crate) fn facts(&self, db: &dyn Db) -> &Arc<Facts> {
        if let Some(facts) = self.refined_facts.get().filter(|it| it.has_run()) {
            return facts;
        }
        let program = &self.linked(db).program;
        let (scouting, facts) = match self.settings().engine == Engine::Auto && may_take_samples(program) {
            true => beside(|poll| Scouting::of(program, &Layout::of(program), poll), || self.abstract_facts(db)),
            false => (Scouting::default(), self.abstract_facts(db)),
        };
        facts.run_exactly(scouting, &|| db.unwind_if_revision_cancelled());
        facts
    }

    fn abstract_facts(&self, db: &dyn Db) -> &Arc<Facts> {
        if self.settings().engine == Engine::Solver {
            return self.solver_facts(db);
        }
        self.refined_facts.get_or_init(|| {
            let _timed = debug_span!("refine").entered();
            Arc::new(Facts::refined(self.solved(db).clone(), self.settings(), &|| db.unwind_if_revision_cancelled()))
        })
    }

    /// The final facts if they are ready or cheap, else the solver's.
    pub(crate) fn prompt_facts(&self, db: &dyn Db) -> &Arc<Facts> {
        if !self.is_small() {
            return self.refined_facts.get().unwrap_or_else(|| self.solver_facts(db));
        }
        let facts = self.abstract_facts(db);
        facts.run_promptly(&|| db.unwind_if_revision_cancelled());
        facts
    }
}

/// The most recently used come last, each with the root files that asked for it.
#[derive(Default)]
pub(crate) struct Analyses(Mutex<Vec<(Arc<Analysis>, Vec<File>)>>);

impl Analyses {
    fn kept(&self) -> MutexGuard<'_, Vec<(Arc<Analysis>, Vec<File>)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, recipe: &Recipe, root: File) -> Arc<Analysis> {
        let mut dropped = Vec::new();
        let mut kept = self.kept();
        let known = kept.iter().position(|(analysis, _)| analysis.recipe == *recipe).map(|index| kept.remove(index));
        let (analysis, mut roots) = known.unwrap_or_else(|| {
            dropped.extend(kept.extract_if(.., |(older, _)| older.recipe.view == recipe.view));
            let (linked, solved, solver_facts, refined_facts) = Default::default();
            (Arc::new(Analysis { recipe: recipe.clone(), linked, solved, solver_facts, refined_facts }), Vec::new())
        });
        roots.extend((!roots.contains(&root)).then_some(root));
        kept.push((Arc::clone(&analysis), roots));
        while kept.len() > MAX_KEPT || kept.iter().rev().skip(2).map(|(it, _)| it.size()).sum::<usize>() > MAX_KEPT_SIZE
        {
            dropped.push(kept.remove(0));
        }
        // Freeing takes a while, and needs no lock.
        drop(kept);
        analysis
    }

    /// Whether a view was solved for these expansions.
    pub(super) fn has_solved(&self, view: (File, View), stamps: &[u64]) -> bool {
        self.kept().iter().any(|(it, _)| it.recipe.view == view && it.recipe.stamps == stamps && it.is_solved())
    }

    /// Frees the analyses that only these roots asked for.
    pub(super) fn release(&self, is_unwanted: impl Fn(File) -> bool) {
        let is_unused = |(_, roots): &mut (Arc<Analysis>, Vec<File>)| {
            roots.retain(|&root| !is_unwanted(root));
            roots.is_empty()
        };
        let dropped: Vec<_> = self.kept().extract_if(.., is_unused).collect();
        drop(dropped);
    }

    #[cfg(test)]
    pub(super) fn len(&self) -> usize {
        self.kept().len()
    }
}
