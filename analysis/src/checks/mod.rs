//! The diagnostics that follow from flow facts.
//!
//! Each check of a run-time failure yields [`Failure`]s, and knows nothing of the others or of files. `choice` then
//! decides which are believed, which explain others, and where each is reported.

mod callbacks;
mod choice;
mod conflicts;
mod dead_code;
mod definitions;
mod denied_calls;
mod doomed_calls;
mod exercise;
mod failed_lookups;
mod failure;
mod follower;
mod grants;
mod handlers;
mod missing_arms;
mod missing_names;
mod permissions;
mod recursion;
mod refusals;
mod run;
mod slips;
mod sources;
mod territory;
mod uncaught;
mod unfit;
mod witness;
mod words;

use std::cell::{OnceCell, RefCell, RefMut};

use fixedbitset::FixedBitSet;
pub(crate) use grants::ineffective_grants;
pub(crate) use missing_names::group_missing_names;
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use territory::{AllOwn, ImportFinder, Ownership, Territory};

use self::failure::Failure;
use crate::beside::beside;
use crate::core::{BodyId, Expr, ExprId, VarId};
use crate::domain::Value;
use crate::facts::{Denial, Exits, Facts, Prober, Procedure, Surface};
use crate::findings::Finding;
use crate::solver::Solution;
use crate::source_map::{Node, Origin, SourceMap};

/// A program of this many expressions is worth a second thread.
const LEAST_SHARED_WORK: usize = if cfg!(test) { 300 } else { 2_000 };

/// The findings in all code but that which is imported.
pub(crate) fn flow_findings(
    facts: &Facts,
    map: &SourceMap,
    territory: &dyn Territory,
    import_of: ImportFinder,
    poll: &dyn Fn(),
) -> Vec<Finding> {
    let mut reporter = Reporter::new(facts, map, territory);
    let (surveyed, probed) = match facts.program().exprs.len() >= LEAST_SHARED_WORK {
        true => beside(|poll| Reporter::new(facts, map, territory).surveyed(poll), || reporter.probed(poll)),
        false => (reporter.surveyed(poll), reporter.probed(poll)),
    };
    // The plainest account of a mistake comes first.
    let failures = [surveyed.plain, probed.failures, surveyed.roundabout, reporter.failed_run()];
    let failures: Vec<Failure> = failures.into_iter().flatten().collect();
    reporter.findings = reporter.choose(&failures, import_of);
    let discarded = reporter.discarded_values();
    reporter.findings.extend(surveyed.quiet.into_iter().chain(discarded));
    reporter.report_dead_code();
    reporter.report_permissions(&probed.denials);
    let is_shown = |node: Node| territory.ownership(node) != Ownership::Imported && !map.guessed.contains(&node);
    reporter.findings.retain(|finding| is_shown(finding.first));
    reporter.findings
}

/// The findings that are looked for only on request.
pub(crate) fn optional_findings(facts: &Facts, map: &SourceMap, territory: &dyn Territory) -> Vec<Finding> {
    Reporter::new(facts, map, territory).failed_lookups()
}

/// The outermost data that the user wrote and that never run.
pub(crate) fn dead_code(facts: &Facts, map: &SourceMap) -> Vec<Node> {
    let reporter = Reporter::new(facts, map, &AllOwn);
    let mut nodes: Vec<Node> =
        facts.dead_roots().iter().flat_map(|&(root, _)| reporter.dead_nodes_from(root)).collect();
    nodes.retain(|node| !map.guessed.contains(node));
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// What the checks find that only pass over the code.
struct SurveyedCode<'a> {
    plain: Vec<Failure<'a>>,
    roundabout: Vec<Failure<'a>>,
    /// The slips that a run gets past.
    quiet: Vec<Finding>,
}

/// What the checks find that follow single calls.
struct ProbedCalls<'a> {
    failures: Vec<Failure<'a>>,
    denials: Vec<Denial>,
}

/// A call, its operator and its operands.
type CallParts<'a> = (ExprId, ExprId, &'a [ExprId]);

struct Reporter<'a> {
    facts: &'a Facts,
    map: &'a SourceMap,
    territory: &'a dyn Territory,
    /// The data of which some copy is live, among those of which some copy is not.
    live_elsewhere: FxHashSet<Node>,
    /// Each variable with the expressions that give it a value, sorted.
    bindings: OnceCell<Vec<(VarId, ExprId)>>,
    /// The live calls that the user wrote, that no handler guards, and that no run is known to get past.
    calls: OnceCell<Vec<CallParts<'a>>>,
    globals: OnceCell<FxHashMap<&'a str, VarId>>,
    prober: OnceCell<RefCell<Prober<'a>>>,
    exits: OnceCell<Exits>,
    /// The bodies that run only under unknown code.
    shielded: OnceCell<FixedBitSet>,
    /// The places that a finding says will fail, once those are chosen.
    failing: FxHashSet<ExprId>,
    findings: Vec<Finding>,
}

impl<'a> Reporter<'a> {
    fn new(facts: &'a Facts, map: &'a SourceMap, territory: &'a dyn Territory) -> Self {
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
            territory,
            live_elsewhere,
            bindings: OnceCell::new(),
            calls: OnceCell::new(),
            globals: OnceCell::new(),
            prober: OnceCell::new(),
            exits: OnceCell::new(),
            shielded: OnceCell::new(),
            failing: FxHashSet::default(),
            findings: Vec::new(),
        }
    }

    fn surveyed(&self, poll: &dyn Fn()) -> SurveyedCode<'a> {
        let plain =
            [Self::early_uses, Self::refusals, Self::failing_slips, Self::uncaught_raises, Self::misfit_callbacks];
        SurveyedCode {
            plain: self.each(plain, poll),
            roundabout: self.each([Self::endless_recursions, Self::missing_arms], poll),
            quiet: self.each([Self::changed_literals, Self::identity_tests, Self::repeated_tests], poll),
        }
    }

    fn each<T, const N: usize>(&self, checks: [fn(&Self) -> Vec<T>; N], poll: &dyn Fn()) -> Vec<T> {
        checks.into_iter().inspect(|_| poll()).flat_map(|check| check(self)).collect()
    }

    fn probed(&self, poll: &dyn Fn()) -> ProbedCalls<'a> {
        let (denied_calls, denials): (Vec<Failure>, _) = self.denied_calls(poll).into_iter().unzip();
        let failures = [self.conflicts(), self.doomed_calls(poll), denied_calls, self.unfit_procedures()];
        ProbedCalls { failures: failures.into_iter().flatten().collect(), denials }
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

    /// Where a call stands. One that a form makes of an operand, as `=>` does, stands at that operand.
    fn call_place(&self, call: ExprId) -> Option<Node> {
        match self.map.exprs[call] {
            Origin::Derived(_) => {
                self.written(self.facts.program().exprs[call].child(0)?).filter(|_| self.is_receiver(call))
            }
            _ => self.written(call),
        }
    }

    fn is_receiver(&self, call: ExprId) -> bool {
        let exprs = &self.facts.program().exprs;
        let is_temporary =
            |operand: ExprId| matches!(exprs[operand], Expr::Variable(_)) && self.written(operand).is_none();
        matches!(&exprs[call], Expr::Call { operands, .. } if matches!(**operands, [only] if is_temporary(only)))
    }

    fn ownership(&self, expr: ExprId) -> Ownership {
        self.site(expr).map_or(Ownership::Imported, |node| self.territory.ownership(node))
    }

    fn live_calls(&self) -> impl Iterator<Item = CallParts<'a>> {
        self.facts.program().exprs.iter().filter_map(|(id, expr)| match *expr {
            Expr::Call { operator, ref operands } if self.facts.is_live(id) => Some((id, operator, &operands[..])),
            _ => None,
        })
    }

    /// The calls that a finding could say will fail.
    fn suspect_calls(&self) -> impl Iterator<Item = CallParts<'a>> {
        let is_suspect = |&(id, ..): &CallParts| {
            self.call_place(id).is_some() && !self.may_fail_on_purpose(id) && !self.is_survived(id)
        };
        self.calls.get_or_init(|| self.live_calls().filter(is_suspect).collect()).iter().copied()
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

    fn site(&self, expr: ExprId) -> Option<Node> {
        self.map.exprs[expr].site()
    }
}
