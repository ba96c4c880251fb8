//! From a root file to the programs that it is analysed in, and to its findings.

use std::cell::LazyCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::analyses::{Analysis, Recipe};
use super::membership::importers;
use super::territory::Holdings;
use super::units::{self, Project};
use super::workspace::project;
use super::{Db, File, installed, search};
use crate::checks::{flow_findings, group_missing_names, ineffective_grants, optional_findings};
use crate::core::Expr;
use crate::expand::{UnitId, Units};
use crate::facts::Facts;
use crate::findings::Finding;
use crate::link::{Extent, Linked, Plan, closure};
use crate::source_map::{Node, Origin, Replaceable};
use crate::{Code, Engine, FileId, Settings, Severity};

/// How many expressions of its imports a [`View::Near`] has at most, so that its cost does not follow their depth.
const MAX_NEAR_SIZE: usize = 10_000;

/// How far the analysis of a program got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// The machine gave up, so these are the solver's facts.
    OutOfFuel,
    /// Only the solver was asked for.
    Solved,
    Refined,
}

/// The programs that a root file can be analysed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// With its imports. What holds here holds whoever imports the file.
    Whole,
    /// The same, with only the nearest part of large imports.
    Near,
    /// Among all of the project's programs and libraries that import it, and no others.
    Callers,
}

pub(crate) fn analysis(db: &dyn Db, root: File, view: View) -> Arc<Analysis> {
    let recipe = match view {
        View::Whole => whole_recipe(db, root),
        View::Near => near_recipe(db, root),
        View::Callers => callers_recipe(db, root),
    };
    db.analyses().get(recipe, root)
}

#[salsa::tracked(returns(copy))]
fn settings(db: &dyn Db, root: File) -> Settings {
    project(db, root).settings
}

#[salsa::tracked(returns(copy))]
fn wants_optional_findings(db: &dyn Db, root: File) -> bool {
    project(db, root).severities.iter().any(|&(code, severity)| code == Code::PossiblyFalse && severity.is_some())
}

fn recipe(db: &dyn Db, plan: Plan, settings: Settings) -> Recipe {
    let closure = closure(&plan.own, &Project(db));
    let (stamps, size) =
        (closure.values().map(|unit| unit.stamp), closure.values().map(|unit| unit.program.exprs.len()));
    Recipe { stamps: stamps.collect(), size: size.sum(), plan, settings }
}

#[salsa::tracked]
fn whole_recipe(db: &dyn Db, root: File) -> Recipe {
    recipe(db, Plan::of_file(UnitId::top_level(root.id(db)), Extent::RELEVANT, &Project(db)), settings(db, root))
}

#[salsa::tracked]
fn near_recipe(db: &dyn Db, root: File) -> Recipe {
    let mut recipe = whole_recipe(db, root).clone();
    let own_size: usize = recipe.plan.own.iter().map(|&unit| Project(db).unit(unit).program.exprs.len()).sum();
    if recipe.size > own_size + MAX_NEAR_SIZE {
        (recipe.plan.extent, recipe.size) = (Extent::Within(MAX_NEAR_SIZE), own_size + MAX_NEAR_SIZE);
    }
    recipe
}

/// The machine runs one program from its start, so several have the solver only.
#[salsa::tracked]
fn callers_recipe(db: &dyn Db, root: File) -> Recipe {
    let own = importers(db, root).outermost.clone();
    let plan = Plan { own, opened: Vec::new(), extent: Extent::Everything, runs_apart: true };
    recipe(db, plan, Settings { engine: Engine::Solver, ..Settings::default() })
}

/// Whether a root file is a module, or defines libraries and has no program of its own.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_library(db: &dyn Db, root: File) -> bool {
    let top = Project(db).unit(UnitId::top_level(root.id(db)));
    top.is_module || !top.libraries.is_empty() && top.program.forms.is_empty() && top.imports.is_empty()
}

/// The view that a root file's findings come from.
pub(crate) fn own_view(db: &dyn Db, root: File) -> View {
    if is_library(db, root) { View::Near } else { View::Whole }
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Verdict {
    /// What the expander and the flow analysis found in the root file and those that it includes.
    pub(crate) findings: Vec<Finding>,
    pub(crate) outcome: Outcome,
}

#[salsa::tracked]
pub(crate) fn verdict(db: &dyn Db, root: File) -> Verdict {
    let analysis = analysis(db, root, own_view(db, root));
    let (linked, facts) = (analysis.linked(db), analysis.facts(db));
    let holdings = Holdings::of(db, root);
    let mut findings: Vec<Finding> = linked.problems.iter().filter(|it| holdings.has(it.first.file)).cloned().collect();
    findings.extend(flow_findings(facts, &linked.map, &holdings, &|| db.unwind_if_revision_cancelled()));
    findings.extend(grants_of(db, root, facts).into_iter().filter(|it| holdings.has(it.first.file)));
    if wants_optional_findings(db, root) {
        findings.extend(optional_findings(facts, &linked.map, &holdings));
    }
    findings.retain(|finding| !rests_on_replaceable(finding, &linked.map.replaceable));
    // No call is to blame for the shape of an installed library's own conditionals.
    let is_installed = |node: Node| installed::is_installed(db, db.file(node.file));
    findings.retain(|it| {
        !(matches!(it.code, Code::MissingArm | Code::PossiblyFalse) && it.moved_from.is_some_and(is_installed))
    });
    spare_arms_of_twins(&mut findings, linked, |file| !holdings.has(file) && search::has_twins(db, db.file(file)));
    group_missing_names(&mut findings, facts, &linked.map);
    Verdict { findings, outcome: analysis.outcome(db) }
}

fn grants_of(db: &dyn Db, root: File, facts: &Facts) -> Vec<Finding> {
    let top = UnitId::top_level(root.id(db));
    if facts.program().permissions.is_empty() || is_library(db, root) {
        return Vec::new();
    }
    let all = closure(&Vec::from_iter(units::of_root(db, top.file)), &Project(db));
    ineffective_grants(facts, &units::names(db, top).permissions, all.values().flat_map(|unit| &unit.names.permissions))
}

/// An arm that is dead by what one implementation's file of a library gives is there for the others.
fn spare_arms_of_twins(findings: &mut [Finding], linked: &Linked, is_twin: impl Fn(FileId) -> bool) {
    let is_dead_arm = |it: &&mut Finding| it.code == Code::UnreachableBranch && it.severity != Severity::Hint;
    let tests = LazyCell::new(|| {
        let mut tests = FxHashMap::default();
        for (_, expr) in linked.program.exprs.iter() {
            if let Expr::If { test, then, otherwise } = *expr {
                let arms = [then, otherwise].into_iter().filter_map(|arm| linked.map.arms.get(&arm));
                tests.extend(arms.map(|arm| (arm.first, linked.map.exprs[test])));
            }
        }
        tests
    });
    for finding in findings.iter_mut().filter(is_dead_arm) {
        if finding.related.iter().any(|(node, _)| is_twin(node.file))
            || matches!(tests.get(&finding.first), Some(Origin::Template { written, .. }) if is_twin(written.file))
        {
            finding.severity = Severity::Hint;
        }
    }
}

/// Whether it says that a builtin refuses something, where that builtin may have been replaced.
fn rests_on_replaceable(finding: &Finding, replaceable: &Replaceable) -> bool {
    let mut places = finding.related.iter().map(|(node, _)| node).chain([&finding.first]);
    match finding.code {
        Code::WrongArity => finding.through.iter().chain([&finding.first]).any(|node| replaceable.calls.contains(node)),
        Code::WrongType | Code::CallAlwaysFails | Code::MissingArm | Code::PossiblyFalse => {
            places.any(|node| replaceable.calls.contains(node) || replaceable.operands.contains(node))
        }
        _ => false,
    }
}

impl Analysis {
    pub(crate) fn outcome(&self, db: &dyn Db) -> Outcome {
        match (self.facts(db).stats().out_of_fuel, self.settings().engine) {
            (true, _) => Outcome::OutOfFuel,
            (false, Engine::Solver) => Outcome::Solved,
            (false, Engine::Auto | Engine::Machine) => Outcome::Refined,
        }
    }
}
