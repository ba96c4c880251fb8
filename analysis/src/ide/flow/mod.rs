//! What the flow features share: a program beside its facts, and the way from data to expressions and back.

mod explain;
mod hover;
mod implementation;
mod lambdas;
mod permissions;
mod report;
mod returns;
mod signature_help;
mod state_graph;
pub(super) mod values;
mod views;

use crate::ide::source::distinct;
pub use explain::{Explanation, ExplanationStep};
pub use hover::{Hover, HoverRow, HoverSection};
pub use lambdas::Whereabouts;
pub use report::{Report, ReportedCall, ReportedReference, ReportedValue};
pub use signature_help::Signature;
pub use state_graph::{AbstractCell, StateDescription, StateEdge, StateGraph, StateOutcome};
use std::sync::Arc;
pub use values::{ShownValue, ValueSort};
pub use views::Callers;
pub(super) use views::Patience;

use crate::core::{Expr, ExprId, Program};
use crate::expand::Binding;
use crate::facts::{Facts, Subject};
use crate::ide::FileRange;
use crate::source_map::{Node, Origin, SourceMap};
use crate::{FileId, Snapshot};

pub(in crate::ide) struct Flow<'a> {
    pub(in crate::ide) snapshot: &'a Snapshot,
    /// The file whose program, or whose callers, it is about.
    root: FileId,
    pub(in crate::ide) program: Arc<Program>,
    pub(in crate::ide) map: Arc<SourceMap>,
    pub(in crate::ide) facts: Arc<Facts>,
    /// It shows what the project passes to a library, and another importer may pass more.
    is_among_callers: bool,
    depth: views::Depth,
}

impl Flow<'_> {
    /// The expressions that a datum stands for: several if a macro copies it, or has it in its template.
    pub(in crate::ide) fn exprs_at(&self, node: Node) -> Vec<ExprId> {
        let (layout, is_here) = (self.facts.layout(), |&expr: &ExprId| written(self.map.exprs[expr]) == Some(node));
        let outer = |&expr: &ExprId| {
            let place = layout.is_placed(expr).then(|| layout.places[expr])?;
            place.parent.or_else(|| layout.makers[layout.lambda_of(place.body)?])
        };
        // All that a transformer makes from no text has the place of the whole use.
        let is_made_up_part = |expr: &ExprId| {
            self.map.exprs[*expr] == Origin::Template { written: node, used_at: node }
                && std::iter::successors(outer(expr), outer).any(|it| is_here(&it))
        };
        self.map.exprs.ids().filter(|expr| is_here(expr) && !is_made_up_part(expr)).collect()
    }

    pub(in crate::ide) fn calls_at(&self, node: Node) -> Vec<ExprId> {
        let exprs = self.exprs_at(node).into_iter().map(|expr| self.undemanded(expr));
        distinct(exprs.filter(|&expr| matches!(self.program.exprs[expr], Expr::Call { .. })))
    }

    /// The expressions at a datum, and the variables that it binds, assigns or exports.
    pub(in crate::ide) fn subjects_at(&self, node: Node) -> Vec<Subject> {
        let bound_at = |site: Node| {
            let bound = self.map.variables.iter().filter(move |(_, origin)| written(**origin) == Some(site));
            bound.map(|(variable, _)| Subject::Variable(variable))
        };
        let own: Vec<Subject> = self.exprs_at(node).into_iter().map(Subject::Expr).chain(bound_at(node)).collect();
        if !own.is_empty() {
            return own;
        }
        distinct(self.bindings_at(node).filter_map(|binding| binding.site)).into_iter().flat_map(bound_at).collect()
    }

    /// The operators and the values of the calls at a datum, or the values of another form.
    pub(in crate::ide) fn form_subjects(&self, node: Node) -> Vec<Subject> {
        let operators = self.calls_at(node).into_iter().filter_map(|call| self.program.exprs[call].child(0));
        operators.chain(self.exprs_at(node)).map(Subject::Expr).collect()
    }

    /// What a name means, as first defined.
    pub(in crate::ide) fn bindings_at(&self, node: Node) -> impl Iterator<Item = &Binding> {
        let tables = self.snapshot.units_of(node.file).into_iter().map(|unit| self.snapshot.names(unit));
        tables.flat_map(move |names| names.at(node).map(|occurrence| &names.bindings[names.origin(occurrence.binding)]))
    }

    /// The operator of a call that is written as one, and not just made from a form such as `delay`.
    pub(in crate::ide) fn written_operator(&self, call: ExprId) -> Option<ExprId> {
        let Expr::Call { operator, .. } = self.program.exprs[call] else { return None };
        let head = self.snapshot.head(written(self.map.exprs[call])?)?;
        let is_made_up = |expr| matches!(self.map.exprs[expr], Origin::Derived(node) if node != head);
        (!is_made_up(self.undemanded(operator))).then_some(operator)
    }

    /// The expression without the forcing that by-need code wraps around it.
    pub(in crate::ide) fn undemanded(&self, expr: ExprId) -> ExprId {
        match self.program.exprs[expr] {
            Expr::Demand(inner) => self.undemanded(inner),
            _ => expr,
        }
    }

    pub(in crate::ide) fn place(&self, origin: Origin) -> Option<FileRange> {
        origin.site().map(|node| self.snapshot.range(node))
    }

    pub(in crate::ide) fn expr_place(&self, expr: ExprId) -> Option<FileRange> {
        self.place(self.map.exprs[expr])
    }
}

/// The datum that spells this very thing, in a program or in a macro's template.
pub(in crate::ide) fn written(origin: Origin) -> Option<Node> {
    match origin {
        Origin::Written(node) | Origin::Template { written: node, .. } => Some(node),
        Origin::Derived(_) | Origin::Prelude => None,
    }
}
