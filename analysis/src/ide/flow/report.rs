//! Everything that the analysis knows of one file, for `schemeflow facts`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use schemeflow_syntax::{Datum, NodeId, TextRange};
use smol_str::SmolStr;

use super::{Callers, Flow, written};
use crate::core::ExprId;
use crate::facts::{Facts, KnownReturns, Possibility, Procedure, Subject};
use crate::ide::FileRange;
use crate::ide::source::distinct;
use crate::source_map::Node;
use crate::{Engine, FileId, Snapshot, checks};

#[derive(Debug)]
pub struct Report {
    /// The engine whose result this is.
    pub engine: Engine,
    pub states: u64,
    pub is_out_of_fuel: bool,
    pub references: Vec<ReportedReference>,
    pub calls: Vec<ReportedCall>,
    pub unreachable: Vec<TextRange>,
}

#[derive(Debug)]
pub struct ReportedReference {
    pub range: TextRange,
    pub name: SmolStr,
    pub values: Vec<ReportedValue>,
    /// A finished garbage-collecting analysis covered it.
    pub is_refined: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ReportedValue {
    pub kind: &'static str,
    pub name: Option<String>,
    /// The written form of a known constant.
    pub constant: Option<String>,
    pub location: Option<FileRange>,
}

#[derive(Debug)]
pub struct ReportedCall {
    pub range: TextRange,
    pub callees: Vec<FileRange>,
    pub returns: Vec<FileRange>,
}

/// The expressions that one datum stands for, each with its program.
type Copies<'a> = Vec<(&'a Flow<'a>, ExprId)>;

type Known = FxHashMap<*const Facts, KnownReturns>;

impl Snapshot {
    pub fn report(&self, file: FileId, callers: Callers) -> Report {
        let flows = self.whole_flows(file);
        let project = if callers == Callers::Project { self.callers_flows(file) } else { Vec::new() };
        let mut by_datum: BTreeMap<NodeId, Copies> = BTreeMap::new();
        for flow in flows.iter().chain(&project) {
            for (expr, origin) in flow.map.exprs.iter() {
                if let Some(node) = written(*origin).filter(|node| node.file == file) {
                    by_datum.entry(node.id).or_default().push((flow, expr));
                }
            }
        }
        let (forms, spans) = (self.forms(file), self.spans(file));
        let (mut references, mut calls, mut known) = (Vec::new(), Vec::new(), Known::default());
        for (id, copies) in by_datum {
            let copies = most_telling(copies);
            match forms.get(id) {
                Datum::Symbol(name) => references.push(reference(spans.range(id), name, &copies)),
                _ => calls.extend(self.reported_call(spans.range(id), &copies, &mut known)),
            }
        }
        Report {
            engine: flows[0].facts.stats().engine,
            states: flows.iter().map(|flow| flow.facts.stats().states as u64).sum(),
            is_out_of_fuel: flows.iter().any(|flow| flow.facts.stats().out_of_fuel),
            references,
            calls,
            unreachable: self.dead_everywhere(&flows, file),
        }
    }

    fn reported_call(&self, range: TextRange, copies: &Copies, known: &mut Known) -> Option<ReportedCall> {
        let calls = copies.iter().map(|&(flow, expr)| (flow, flow.undemanded(expr)));
        let calls: Copies = calls.filter(|(flow, expr)| flow.written_operator(*expr).is_some()).collect();
        let callees = calls.iter().flat_map(|(flow, call)| {
            flow.facts.callees(*call).into_iter().filter_map(|callee| flow.procedure_place(callee))
        });
        let returns = calls.iter().flat_map(|&(flow, call)| {
            let returns =
                flow.facts.returns_knowing(call, known.entry(std::sync::Arc::as_ptr(&flow.facts)).or_default());
            returns.into_iter().filter_map(|expr| flow.expr_place(expr))
        });
        (!calls.is_empty()).then(|| ReportedCall {
            range,
            callees: self.sorted(callees),
            returns: self.sorted(returns),
        })
    }

    fn dead_everywhere(&self, flows: &[Flow], file: FileId) -> Vec<TextRange> {
        let dead_in = |flow: &Flow| -> Vec<TextRange> {
            let nodes = checks::dead_code(&flow.facts, &flow.map).into_iter().filter(|node: &Node| node.file == file);
            self.sorted(nodes.map(|node| self.range(node))).into_iter().map(|place| place.range).collect()
        };
        let both = |left: Vec<TextRange>, right: Vec<TextRange>| {
            let overlaps = left.iter().flat_map(|one| right.iter().filter_map(|other| one.intersect(*other)));
            overlaps.filter(|range| !range.is_empty()).collect()
        };
        flows.iter().map(dead_in).reduce(both).unwrap_or_default()
    }
}

/// An included file is part of several programs, and each has its say.
fn most_telling(mut copies: Copies) -> Copies {
    copies.sort_by_key(|(flow, _)| flow.root);
    copies.chunk_by(|one, other| one.0.root == other.0.root).flat_map(most_telling_of_one).collect()
}

/// The copies among the project's callers, if they have a value and the file's own facts leave something open.
fn most_telling_of_one<'a>(copies: &[(&'a Flow<'a>, ExprId)]) -> Copies<'a> {
    let (project, own): (Copies, Copies) = copies.iter().copied().partition(|(flow, _)| flow.is_among_callers);
    let is_open = |&(flow, expr): &(&Flow, ExprId)| {
        let operator = flow.written_operator(flow.undemanded(expr));
        !flow.is_exact(&operator.into_iter().chain([expr]).map(Subject::Expr).collect::<Vec<_>>())
    };
    let has_value = |&(flow, expr): &(&Flow, ExprId)| flow.facts.is_live(expr);
    if project.iter().any(has_value) && own.iter().any(is_open) { project } else { own }
}

fn reference(range: TextRange, name: &SmolStr, copies: &Copies) -> ReportedReference {
    let by_program = copies.chunk_by(|one, other| std::ptr::eq(one.0, other.0));
    let values = by_program.flat_map(|copies| {
        let flow = copies[0].0;
        let subjects: Vec<Subject> = copies.iter().map(|&(_, expr)| Subject::Expr(expr)).collect();
        flow.facts.possibilities(&subjects).into_iter().map(move |possibility| reported_value(flow, possibility))
    });
    let is_refined = copies.iter().all(|(flow, expr)| flow.facts.is_refined(*expr));
    ReportedReference { range, name: name.clone(), values: distinct(values), is_refined }
}

fn reported_value(flow: &Flow, possibility: Possibility) -> ReportedValue {
    let (kind, name, constant, location) = match possibility {
        Possibility::Procedure(procedure @ Procedure::Continuation(_)) => {
            ("continuation", None, None, flow.procedure_place(procedure))
        }
        Possibility::Procedure(procedure) => {
            ("procedure", Some(flow.name(procedure)), None, flow.procedure_place(procedure))
        }
        Possibility::Data { kind, value, .. } => (kind, None, value, None),
        Possibility::Unknown => ("unknown", None, None, None),
    };
    ReportedValue { kind, name, constant, location }
}
