//! From a root file to the facts and findings of its program.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::workspace::{Sources, project};
use super::{Db, File};
use crate::checks::flow_findings;
use crate::core::Program;
use crate::expand::{self, Expansion};
use crate::facts::Facts;
use crate::findings::Finding;
use crate::solver::{self, Solved};
use crate::{Engine, Settings};

/// Programs of up to this many expressions are refined so quickly that no question settles for less.
const MAX_SMALL_PROGRAM: usize = 2_000;

/// How far the analysis of a program got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// The machine gave up, so these are the solver's facts.
    OutOfFuel,
    /// Only the solver was asked for.
    Solved,
    Refined,
}

pub(crate) struct Solution {
    pub(crate) solved: Arc<Solved>,
    /// Set when refinement ends. Salsa cannot say whether a result is ready without waiting for it.
    refined: Mutex<Option<(Settings, Weak<Facts>)>>,
}

#[salsa::tracked(lru = 16)]
pub(crate) fn expansion(db: &dyn Db, root: File) -> Expansion {
    expand::expand(root.id(db), &Sources(db), &|| db.unwind_if_revision_cancelled())
}

#[salsa::tracked(lru = 16)]
fn program(db: &dyn Db, root: File) -> Arc<Program> {
    expansion(db, root).program.clone()
}

#[salsa::tracked(returns(copy))]
pub(crate) fn settings(db: &dyn Db, root: File) -> Settings {
    project(db, root).settings
}

#[salsa::tracked(no_eq, lru = 4)]
pub(crate) fn solution(db: &dyn Db, root: File) -> Solution {
    let solved = solver::solve(program(db, root).clone(), &|| db.unwind_if_revision_cancelled());
    Solution { solved, refined: Mutex::default() }
}

#[salsa::tracked(no_eq, lru = 4)]
fn solver_facts(db: &dyn Db, root: File) -> Arc<Facts> {
    Arc::new(Facts::from_solver(solution(db, root).solved.clone()))
}

/// The final facts, by the engine that the settings name.
#[salsa::tracked(no_eq, lru = 4)]
pub(crate) fn facts(db: &dyn Db, root: File) -> Arc<Facts> {
    let (solution, settings) = (solution(db, root), settings(db, root));
    let facts = Arc::new(Facts::refined(solution.solved.clone(), &settings, &|| db.unwind_if_revision_cancelled()));
    *solution.refined.lock().unwrap_or_else(PoisonError::into_inner) = Some((settings, Arc::downgrade(&facts)));
    facts
}

/// The final facts if they are ready or cheap, else the solver's.
pub(crate) fn prompt_facts(db: &dyn Db, root: File) -> Arc<Facts> {
    let settings = settings(db, root);
    let is_small = program(db, root).exprs.len() <= MAX_SMALL_PROGRAM && settings.fuel.is_none();
    if is_small || settings.engine == Engine::Solver {
        return facts(db, root).clone();
    }
    let refined = solution(db, root).refined.lock().unwrap_or_else(PoisonError::into_inner).clone();
    let ready = refined.filter(|(made_with, _)| *made_with == settings).and_then(|(_, facts)| facts.upgrade());
    ready.unwrap_or_else(|| solver_facts(db, root).clone())
}

#[salsa::tracked(returns(copy))]
pub(crate) fn outcome(db: &dyn Db, root: File) -> Outcome {
    match (facts(db, root).stats().out_of_fuel, settings(db, root).engine) {
        (true, _) => Outcome::OutOfFuel,
        (false, Engine::Solver) => Outcome::Solved,
        (false, Engine::Auto | Engine::Machine) => Outcome::Refined,
    }
}

/// What the expander and the flow analysis found, in every file of the program.
#[salsa::tracked(returns(deref))]
pub(crate) fn findings(db: &dyn Db, root: File) -> Vec<Finding> {
    let expansion = expansion(db, root);
    let mut findings = expansion.problems.clone();
    findings.extend(flow_findings(facts(db, root), &expansion.map));
    findings
}
