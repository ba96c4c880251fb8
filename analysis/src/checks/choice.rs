//! Chooses which failures are reported, and where: one mistake, one finding, at a place that the program owns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reporter;
use super::failure::{Failure, Proof};
use super::territory::{ImportFinder, Ownership};
use crate::core::{Expr, ExprId};
use crate::findings::{Code, Finding};
use crate::source_map::Node;

/// How many failures in imported code are traced back to the program, and how many of their calls are linked to.
const MAX_TRACED_FAILURES: usize = 200;
const MAX_LINKED_CALLS: usize = 4;
/// Two numbers of arguments may be one call and one slip.
const MIN_CHOSEN_COUNTS: usize = 3;

#[derive(Default)]
pub(super) struct Chosen {
    /// Each finding, with the expression that it is about if a macro's other copies of that may excuse it.
    findings: Vec<(Option<ExprId>, Finding)>,
    /// The places that are said to fail, with the nearest code in which that is said.
    said: FxHashMap<ExprId, Ownership>,
    /// Where the program's own findings fail, outside its code.
    accounted_for: FxHashSet<ExprId>,
}

impl Chosen {
    fn is_said(&self, site: ExprId, within: Ownership) -> bool {
        self.said.get(&site).is_some_and(|&own| own <= within)
    }

    fn explains(&self, failure: &Failure, within: Ownership) -> bool {
        failure.through.iter().chain([&failure.site]).any(|&site| self.is_said(site, within))
            || matches!(failure.evidence, Proof::Run { .. })
                && self.said.iter().any(|(&site, &own)| own <= within && failure.has_run_by(site))
    }
}

impl Reporter<'_> {
    /// Of two failures that could explain each other, the earlier is the mistake.
    pub(super) fn choose(&mut self, failures: &[Failure], import_of: ImportFinder) -> Vec<Finding> {
        let (runs, mut sure): (Vec<&Failure>, Vec<&Failure>) =
            failures.iter().partition(|it| matches!(it.evidence, Proof::Run { .. }));
        sure.retain(|it| it.finding.code != Code::WrongArity || !self.has_chosen_count(it.site));
        let mut chosen = Chosen::default();
        // A run tells only where a mistake came to light, so it speaks last.
        for group in [sure, runs] {
            group.iter().for_each(|failure| self.report_in_place(failure, failures, &mut chosen));
            let elsewhere = group.iter().filter(|it| self.ownership(it.site) != Ownership::Own);
            let traceable = elsewhere.filter(|it| !matches!(it.evidence, Proof::Plain));
            traceable
                .take(MAX_TRACED_FAILURES)
                .for_each(|it| self.report_at_own_call(it, failures, import_of, &mut chosen));
        }
        self.failing = chosen.said.into_keys().collect();
        self.without_working_copies(chosen.findings)
    }

    /// Whether it calls a parameter whose calls have so many numbers of arguments that the code must be choosing among
    /// them. Its callers then pass a procedure and data that go together.
    fn has_chosen_count(&self, call: ExprId) -> bool {
        let exprs = &self.facts.program().exprs;
        let Expr::Call { operator, .. } = exprs[call] else { return false };
        let calls = self.live_calls().filter(|&(_, other, _)| exprs[other] == exprs[operator]);
        matches!(exprs[operator], Expr::Variable(variable) if self.is_parameter(variable))
            && calls.map(|(.., operands)| operands.len()).collect::<FxHashSet<_>>().len() >= MIN_CHOSEN_COUNTS
    }

    fn report_in_place(&self, failure: &Failure, all: &[Failure], chosen: &mut Chosen) {
        let ownership = self.ownership(failure.site);
        if ownership == Ownership::Imported || chosen.explains(failure, ownership) || !self.is_witnessed(failure) {
            return;
        }
        let mut finding =
            Finding { through: self.places_beyond(ownership, failure, &[], all), ..failure.finding.clone() };
        if let Proof::Run { waiting, .. } = failure.evidence {
            self.link_calls(waiting, &mut finding);
        }
        chosen.said.insert(failure.site, ownership);
        chosen.accounted_for.extend(failure.through.iter().filter(|_| ownership == Ownership::Own));
        let is_of_run = matches!(failure.evidence, Proof::Run { .. });
        chosen.findings.push(((!is_of_run).then_some(failure.site), finding));
    }

    /// The failure is in other code, and the program's values cause it.
    fn report_at_own_call(&self, failure: &Failure, all: &[Failure], import_of: ImportFinder, chosen: &mut Chosen) {
        if chosen.accounted_for.contains(&failure.site) || chosen.explains(failure, Ownership::Own) {
            return;
        }
        let Some(mut calls) = self.calls_to(failure) else { return };
        let own = calls.iter().position(|&call| self.ownership(call) == Ownership::Own);
        let call = own.map(|index| calls[index]);
        // Where the program refuses what comes back from a missing arm, no call elsewhere is to blame.
        let body = |id: ExprId| self.facts.layout().places[id].body;
        let refuser = failure.through.first().filter(|&&it| self.ownership(it) == Ownership::Own);
        if failure.finding.code == Code::MissingArm
            && refuser.zip(call).is_some_and(|(&it, call)| body(it) != body(call))
        {
            return;
        }
        calls.truncate(own.unwrap_or(calls.len()));
        let outermost = || self.site(calls.last().copied().unwrap_or(failure.site));
        let place = call.map_or_else(|| import_of(outermost()?), |call| self.site(call));
        let Some(place) = place else { return };
        chosen.said.insert(failure.site, Ownership::Own);
        if call.is_some_and(|call| chosen.said.insert(call, Ownership::Own).is_some()) {
            return;
        }
        let Finding { code, severity, first, ref message, ref related, .. } = failure.finding;
        let mut finding = Finding {
            severity,
            moved_from: Some(first),
            related: [&[(first, message.clone())], &related[..]].concat(),
            through: self.places_beyond(Ownership::Own, failure, &calls, all),
            ..Finding::new(code, place, self.told_from(call, failure.site, message))
        };
        self.link_calls(&calls, &mut finding);
        chosen.findings.push((None, finding));
    }

    /// The calls that lead to a failure, the innermost first. They get to the program's code, or a library's top level.
    fn calls_to(&self, failure: &Failure) -> Option<Vec<ExprId>> {
        match failure.evidence {
            Proof::Run { waiting, .. } => Some(waiting.iter().copied().filter(|&it| it != failure.site).collect()),
            _ => self.witness_from_own_code(failure),
        }
    }

    /// The data in less near code at which that code's own findings would stand, if it has this mistake by itself.
    fn places_beyond(&self, near: Ownership, failure: &Failure, calls: &[ExprId], all: &[Failure]) -> Vec<Node> {
        let others = if matches!(failure.evidence, Proof::Run { .. }) { all } else { &[] };
        let on_the_run = others.iter().map(|other| &other.site).filter(|&&it| failure.has_run_by(it));
        let sites = failure.through.iter().chain(calls).chain(on_the_run).chain([&failure.site]);
        let parts = sites.flat_map(|&site| self.facts.program().exprs[site].children().chain([site]));
        let mut places: Vec<Node> = parts.filter_map(|part| self.site(part)).collect();
        places.retain(|&place| self.territory.ownership(place) > near);
        places.sort_unstable();
        places.dedup();
        places
    }

    /// The innermost few, then the outermost.
    fn link_calls(&self, calls: &[ExprId], finding: &mut Finding) {
        let shown = calls.iter().take(MAX_LINKED_CALLS).chain(calls.iter().skip(MAX_LINKED_CALLS).last());
        for site in shown.filter_map(|&call| self.site(call)).filter(|&site| site != finding.first) {
            if finding.related.iter().all(|&(known, _)| known != site) {
                finding.related.push((site, "during this call".to_owned()));
            }
        }
    }

    /// An expression that a macro copies fails only if every copy does.
    fn without_working_copies(&self, found: Vec<(Option<ExprId>, Finding)>) -> Vec<Finding> {
        let exprs = &self.facts.program().exprs;
        let key = |expr: ExprId| self.written(expr).map(|node| (node, std::mem::discriminant(&exprs[expr])));
        let mut suspects: FxHashSet<_> = found.iter().filter_map(|&(expr, _)| key(expr?)).collect();
        if !suspects.is_empty() {
            let working = exprs.ids().filter(|&id| self.facts.is_live(id) && !self.failing.contains(&id));
            working.filter_map(key).for_each(|key| _ = suspects.remove(&key));
        }
        let mut seen = FxHashSet::default();
        let stands = |(expr, finding): &(Option<ExprId>, Finding)| {
            expr.and_then(key).is_none_or(|key| suspects.contains(&key)) && seen.insert((finding.code, finding.first))
        };
        found.into_iter().filter(stands).map(|(_, finding)| finding).collect()
    }
}
