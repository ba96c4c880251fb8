//! The diagnostics that follow from flow facts.

mod dead_code;
mod failures;
mod permissions;
mod sources;

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use crate::core::{ExprId, VarId};
use crate::facts::{Facts, Possibility, Procedure, Subject};
use crate::findings::Finding;
use crate::source_map::{Node, Origin, SourceMap};

/// How many values a message lists.
const MAX_LISTED: usize = 4;

pub(crate) fn flow_findings(facts: &Facts, map: &SourceMap) -> Vec<Finding> {
    let mut reporter = Reporter::new(facts, map);
    reporter.report_dead_code();
    reporter.report_failures();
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

struct Reporter<'a> {
    facts: &'a Facts,
    map: &'a SourceMap,
    /// The data of which some copy is live, among those of which some copy is not.
    live_elsewhere: FxHashSet<Node>,
    /// Each variable with the expressions that give it a value, sorted.
    bindings: OnceCell<Vec<(VarId, ExprId)>>,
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
        Self { facts, map, live_elsewhere, bindings: OnceCell::new(), findings: Vec::new() }
    }

    fn written(&self, expr: ExprId) -> Option<Node> {
        match self.map.exprs[expr] {
            Origin::Written(node) => Some(node),
            _ => None,
        }
    }

    fn site(&self, expr: ExprId) -> Option<Node> {
        self.map.exprs[expr].site()
    }

    fn name(&self, procedure: Procedure) -> Option<String> {
        let program = self.facts.program();
        let name = match procedure {
            Procedure::Lambda(lambda) => program.lambdas[lambda].name.as_deref(),
            Procedure::Builtin(builtin) => Some(builtin.get().name),
            Procedure::Record(id) => Some(program.record_procedures[id].name.as_str()),
            Procedure::Continuation(_) => None,
        };
        name.map(|name| format!("`{name}`"))
    }

    /// The values of the expressions in a few words: `#f`, `'square or 'circle`.
    fn brief(&self, exprs: &[ExprId]) -> String {
        let subjects: Vec<Subject> = exprs.iter().copied().map(Subject::Expr).collect();
        let word = |possibility| match possibility {
            Possibility::Data { brief, value: Some(_), .. } => brief,
            Possibility::Data { brief, kind: "unspecified", .. } => brief,
            Possibility::Data { brief, .. } if brief.starts_with("list") => format!("a non-empty {brief}"),
            Possibility::Data { brief, .. } => with_article(&brief),
            Possibility::Procedure(Procedure::Continuation(_)) => "a continuation".to_owned(),
            Possibility::Procedure(procedure) => self.name(procedure).unwrap_or_else(|| "a procedure".to_owned()),
            Possibility::Unknown => "unknown".to_owned(),
        };
        let mut words: Vec<String> = self.facts.possibilities(&subjects).into_iter().map(word).collect();
        words.dedup();
        if words.len() > MAX_LISTED {
            let more = words.len() - MAX_LISTED + 1;
            words.truncate(MAX_LISTED - 1);
            words.push(format!("one of {more} more"));
        }
        words.join(" or ")
    }
}

fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}
