//! The diagnostics that follow from flow facts.

mod callbacks;
mod conflicts;
mod dead_code;
mod definitions;
mod doomed_calls;
mod exercise;
mod failures;
mod handlers;
mod missing_arms;
mod missing_names;
mod permissions;
mod recursion;
mod run;
mod sources;
mod uncaught;
mod witness;
mod words;

use std::cell::{OnceCell, RefCell, RefMut};

use fixedbitset::FixedBitSet;
pub(crate) use missing_names::group_missing_names;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{BodyId, Expr, ExprId, VarId};
use crate::domain::Value;
use crate::facts::{Exits, Facts, Prober, Procedure, Surface};
use crate::findings::Finding;
use crate::solver::Solution;
use crate::source_map::{Node, Origin, SourceMap};

/// Findings at nodes that are not `wanted` may be left out.
pub(crate) fn flow_findings(
    facts: &Facts,
    map: &SourceMap,
    is_wanted: &dyn Fn(Node) -> bool,
    poll: &dyn Fn(),
) -> Vec<Finding> {
    let mut reporter = Reporter::new(facts, map);
    // Each leaves alone the calls that an earlier one has reported.
    reporter.report_early_uses();
    reporter.report_failures();
    reporter.report_uncaught();
    reporter.report_callbacks();
    reporter.report_conflicts();
    reporter.report_doomed_calls(is_wanted, poll);
    reporter.report_endless_recursion();
    reporter.report_missing_arms();
    reporter.report_failed_run();
    reporter.report_dead_code();
    reporter.report_permissions();
    reporter.findings.retain(|finding| !map.guessed.contains(&finding.first));
    reporter.findings
}

/// The outermost data that the user wrote and that never run.
pub(crate) fn dead_code(facts: &Facts, map: &SourceMap) -> Vec<Node> {
    let reporter = Reporter::new(facts, map);
    let mut nodes: Vec<Node> =
        facts.dead_roots().iter().flat_map(|&(root, _)| reporter.dead_nodes_from(root)).collect();
    nodes.retain(|node| !map.guessed.contains(node));
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// A call, its operator and its operands.
type Call<'a> = (ExprId, ExprId, &'a [ExprId]);

struct Reporter<'a> {
    facts: &'a Facts,
    map: &'a SourceMap,
    /// The data of which some copy is live, among those of which some copy is not.
    live_elsewhere: FxHashSet<Node>,
    /// Each variable with the expressions that give it a value, sorted.
    bindings: OnceCell<Vec<(VarId, ExprId)>>,
    /// The live calls that the user wrote, that no handler guards, and that no run is known to get past.
    calls: OnceCell<Vec<Call<'a>>>,
    prober: OnceCell<RefCell<Prober<'a>>>,
    exits: OnceCell<Exits>,
    /// The bodies that run only under unknown code.
    shielded: OnceCell<FixedBitSet>,
    /// The calls and references that a finding says will fail.
    failing: FxHashSet<ExprId>,
    findings: Vec<Finding>,
}

impl<'a> Reporter<'a> {
    fn new(facts: &'a Facts, map: &'a SourceMap) -> Self {
        let written = |is_live: bool| {
            map.exprs.iter().filter_map(move |(id, origin)| match *origin {
                Origin::Written(node) if facts.is_live(id) == is_live => Some(node),
                _ => None,
            })
        };
        let dead: FxHashSet<Node> = written(false).collect();
        let live_elsewhere = written(true).filter(|node| dead.contains(node)).collect();
        Self {
            facts,
            map,
            live_elsewhere,
            bindings: OnceCell::new(),
            calls: OnceCell::new(),
            prober: OnceCell::new(),
            exits: OnceCell::new(),
            shielded: OnceCell::new(),
            failing: FxHashSet::default(),
            findings: Vec::new(),
        }
    }

    fn written(&self, expr: ExprId) -> Option<Node> {
        match self.map.exprs[expr] {
            Origin::Written(node) => Some(node),
            _ => None,
        }
    }

    fn exits(&self) -> &Exits {
        self.exits.get_or_init(|| self.facts.exits(false))
    }

    /// Those of `calls` that no finding is about yet.
    fn unreported_calls(&self) -> impl Iterator<Item = Call<'a>> {
        let calls = self.calls.get_or_init(|| {
            let calls = self.facts.program().exprs.iter().filter_map(|(id, expr)| match *expr {
                Expr::Call { operator, ref operands } if self.facts.is_live(id) => Some((id, operator, &operands[..])),
                _ => None,
            });
            calls
                .filter(|&(id, ..)| self.written(id).is_some() && !self.is_handled(id) && !self.is_survived(id))
                .collect()
        });
        calls.iter().copied().filter(|(id, ..)| !self.failing.contains(id))
    }

    fn prober(&self) -> RefMut<'_, Prober<'a>> {
        self.prober.get_or_init(|| Prober::new(self.facts).into()).borrow_mut()
    }

    /// The finest value that is not contradicted once drafts are called and errors are survived.
    fn settled(&self, expr: ExprId) -> Value {
        let open = self.facts.open().values[expr];
        if open == self.facts.closed().values[expr] { self.facts.value(expr) } else { open }
    }

    fn only_callee(&self, call: ExprId) -> Option<Procedure> {
        let Expr::Call { operator, .. } = self.facts.program().exprs[call] else { return None };
        let value = self.settled(operator);
        let mut callees = self.facts.universe().atoms(value.procedures).filter_map(Procedure::of);
        callees.next().filter(|&first| value.any.is_empty() && callees.all(|other| other == first))
    }

    fn only_body(&self, call: ExprId) -> Option<BodyId> {
        let (program, Procedure::Lambda(lambda)) = (self.facts.program(), self.only_callee(call)?) else { return None };
        Some(self.facts.layout().entered(program, lambda, program.exprs[call].children().count() - 1)?.0)
    }

    fn with_surface<T>(&self, solution: &Solution, look: impl FnOnce(Surface) -> T) -> T {
        let field = &|object, field| solution.heap.field(object, field);
        look(Surface { program: self.facts.program(), universe: self.facts.universe(), field })
    }

    /// Reports expressions that fail. One that a macro copies fails only if every copy does.
    fn report_failing(&mut self, failures: Vec<(ExprId, Finding)>) {
        if failures.is_empty() {
            return;
        }
        self.failing.extend(failures.iter().map(|&(expr, _)| expr));
        let exprs = &self.facts.program().exprs;
        let key = |expr: ExprId| self.written(expr).map(|node| (node, std::mem::discriminant(&exprs[expr])));
        let mut found: FxHashMap<_, Finding> =
            failures.into_iter().rev().filter_map(|(expr, finding)| Some((key(expr)?, finding))).collect();
        for working in exprs.ids().filter(|&id| self.facts.is_live(id) && !self.failing.contains(&id)).filter_map(key) {
            found.remove(&working);
        }
        let mut found: Vec<Finding> = found.into_values().collect();
        found.sort_by_key(|finding| finding.first);
        self.findings.append(&mut found);
    }

    fn site(&self, expr: ExprId) -> Option<Node> {
        self.map.exprs[expr].site()
    }
}
