//! From a root file to the programs that it is analysed in, and to its findings.

use std::cell::LazyCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tracing::debug_span;

use super::analyses::{Analysis, Recipe};
use super::callers::CallerSearch;
use super::territory::{Holdings, import_of};
use super::units::{self, UnitProvider};
use super::workspace::{project, search_path};
use super::worlds::world;
use super::{Db, File, circle, installed, membership, search};
use crate::checks::{flow_findings, group_missing_names, ineffective_grants, optional_findings};
use crate::core::Expr;
use crate::expand::UnitId;
use crate::facts::Facts;
use crate::findings::Finding;
use crate::link::{FormId, ImportClosure, Linked, Plan, SelectionLimits, closure, outlines};
use crate::source_map::{Node, Origin, Replaceable};
use crate::{Code, Engine, FileId, Settings, Severity};

/// How much of its imports a library and a program have at most, so that cost does not follow their depth.
const LIBRARY_IMPORTS: SelectionLimits = SelectionLimits { size: 10_000, units: 32 };
const PROGRAM_IMPORTS: SelectionLimits = SelectionLimits::of_size(300_000);

/// With imports of more expressions than this, a question does not even wait to learn how many of them matter.
const MAX_PROMPTLY_PLANNED: usize = 30_000;

/// Each includer has a copy of the file, so with more of them none is asked.
const MAX_CALLING_INCLUDERS: usize = 64;

/// Callers of more expressions than this have the solver only.
const MAX_REFINED_CALLERS: usize = 50_000;

/// How far the analysis of a program got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// The machine gave up, so these are the solver's facts.
    OutOfFuel,
    /// Only the solver was asked for.
    Solved,
    Refined,
}

/// The programs that a root file can be analysed in, whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// With what matters of its imports. What holds here holds whoever imports the file.
    Own,
    /// The same, with as much of a library's imports as a program gets.
    Wide,
    /// With all that the project's programs and libraries do to it, and no others.
    Callers,
}

pub(crate) fn analysis(db: &dyn Db, root: File, view: View) -> Arc<Analysis> {
    let recipe = match view {
        View::Wide if is_library(db, root) && own_recipe(db, root).plan != wide_recipe(db, root).plan => {
            wide_recipe(db, root)
        }
        View::Own | View::Wide => own_recipe(db, root),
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

/// A root file's units and all that they import.
pub(crate) fn imports<'p>(project @ &UnitProvider(db): &'p UnitProvider, root: File) -> ImportClosure<'p> {
    let mut imports = ImportClosure::of_file(UnitId::top_level(root.id(db)), project);
    let evaluates =
        |unit: UnitId| search_path(db, root).iter().any(|&it| circle::evaluators(db, it).contains(&unit.file));
    if imports.unread().any(evaluates) {
        imports.allow_for_evaluation();
    }
    imports
}

/// Whether a root file's own view is large, and not yet solved.
pub(super) fn is_slow(db: &dyn Db, root: File, imports: &ImportClosure) -> bool {
    let is_small = || imports.size() <= MAX_PROMPTLY_PLANNED && analysis(db, root, View::Own).is_small();
    !db.analyses().has_solved((root, View::Own), &imports.stamps()) && !is_small()
}

fn recipe(db: &dyn Db, root: File, view: View, budget: SelectionLimits) -> Recipe {
    let shelf = UnitProvider(db);
    let imports = imports(&shelf, root);
    Recipe {
        view: (root, view),
        plan: imports.plan(budget, &|| db.unwind_if_revision_cancelled()),
        stamps: imports.stamps(),
        settings: settings(db, root),
    }
}

#[salsa::tracked(lru = 64)]
fn own_recipe(db: &dyn Db, root: File) -> Recipe {
    recipe(db, root, View::Own, if is_library(db, root) { LIBRARY_IMPORTS } else { PROGRAM_IMPORTS })
}

#[salsa::tracked(lru = 8)]
fn wide_recipe(db: &dyn Db, root: File) -> Recipe {
    recipe(db, root, View::Wide, PROGRAM_IMPORTS)
}

#[salsa::tracked(lru = 8)]
fn callers_recipe(db: &dyn Db, root: File) -> Recipe {
    let scope = CallerSearch::of(db, root, usize::MAX);
    let own_forms = scope.own.iter().flat_map(|&unit| units::outline(db, unit).form_ids().map(move |it| (unit, it)));
    let asked: Vec<FormId> = own_forms.chain(scope.copies(&|_| true)).collect();
    let mut selection = scope.selection();
    asked.iter().for_each(|&form| selection.add(form));
    selection.complete(&asked);
    let plan = Plan::among_callers(&selection, scope.own.clone(), &asked);
    // A place in a template is that of the library which has the macro, so those that are not linked count too.
    let all = outlines(&Vec::from_iter(plan.units()), &|unit| units::outline(db, unit));
    let stamps = all.values().map(|outline| outline.stamp).collect();
    let settings = callers_settings(db, root, plan.size <= MAX_REFINED_CALLERS);
    Recipe { view: (root, View::Callers), plan, stamps, settings }
}

/// The machine runs one program from its start, so among several it goes by region, as `auto` does.
pub(super) fn callers_settings(db: &dyn Db, root: File, is_affordable: bool) -> Settings {
    let is_refined = is_affordable && settings(db, root).engine != Engine::Solver;
    Settings { engine: if is_refined { Engine::Auto } else { Engine::Solver }, ..Settings::default() }
}

/// Whether a root file is one only because it has too many includers. They are then its callers.
pub(crate) fn is_widely_included(db: &dyn Db, root: File) -> bool {
    (membership::MAX_INCLUDERS..=MAX_CALLING_INCLUDERS).contains(&circle::outermost(db, root).len())
        && world(db, root).group.is_none()
}

/// Whether another file of the project may import or include a root file.
pub(crate) fn has_callers(db: &dyn Db, root: File) -> bool {
    circle::circle(db, root).has_callers
}

/// Whether a root file is a module, or defines libraries and has no program of its own.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_library(db: &dyn Db, root: File) -> bool {
    let id = UnitId::top_level(root.id(db));
    let top = units::parts(db, id);
    top.is_module || !top.libraries.is_empty() && units::outline(db, id).form_ids().is_empty() && top.imports.is_empty()
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Verdict {
    /// What the expander and the flow analysis found in the root file and those that it includes.
    pub(crate) findings: Vec<Finding>,
    pub(crate) outcome: Outcome,
}

#[salsa::tracked]
pub(crate) fn verdict(db: &dyn Db, root: File) -> Verdict {
    let _timed = debug_span!("findings", file = %root.path(db).display()).entered();
    let analysis = analysis(db, root, View::Own);
    let (linked, facts) = (analysis.linked(db), analysis.facts(db));
    let (holdings, poll) = (Holdings::of(db, root), || db.unwind_if_revision_cancelled());
    let mut findings: Vec<Finding> = linked.problems.iter().filter(|it| holdings.has(it.first.file)).cloned().collect();
    findings.extend(flow_findings(facts, &linked.map, &holdings, &|node| import_of(db, root, node), &poll));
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
    let all = closure(&Vec::from_iter(units::of_root(db, top.file)), &UnitProvider(db));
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
