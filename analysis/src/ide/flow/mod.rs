//! What the flow features share: a program beside its facts, and the way from data to expressions and back.

mod explain;
mod hover;
mod implementation;
mod report;
mod returns;
mod signature_help;
mod state_graph;
pub(super) mod values;

use crate::ide::source::distinct;
pub use explain::{Explanation, Step};
pub use hover::{Hover, HoverSection};
pub use report::{Report, ReportedCall, ReportedReference, ReportedValue};
pub use signature_help::Signature;
use std::sync::Arc;
pub use values::Value;

use crate::core::{Expr, ExprId, Program};
use crate::database::{Db, Outcome, flow};
use crate::expand::{Binding, Names};
use crate::facts::{Facts, Subject};
use crate::ide::FileRange;
use crate::source_map::{Node, Origin, SourceMap};
use crate::{FileId, Snapshot};

/// The most programs searched for uses of a library, beside the library's own.
const MAX_IMPORTERS: usize = 32;

pub(in crate::ide) struct Flow<'a> {
    pub(in crate::ide) snapshot: &'a Snapshot,
    pub(in crate::ide) program: &'a Program,
    pub(in crate::ide) map: &'a SourceMap,
    names: &'a Names,
    pub(in crate::ide) facts: Arc<Facts>,
}

impl Snapshot {
    /// Finishes the analysis of the programs that a file is part of.
    pub fn analyse(&self, file: FileId) -> Outcome {
        let outcomes = self.roots(file).into_iter().map(|root| flow::outcome(&self.db, self.db.file(root)));
        outcomes.min().unwrap_or(Outcome::Solved)
    }

    fn flow_with(&self, root: FileId, facts: Arc<Facts>) -> Flow<'_> {
        let expansion = self.expansion(root);
        Flow { snapshot: self, program: &expansion.program, map: &expansion.map, names: &expansion.names, facts }
    }

    fn flow_of(&self, root: FileId) -> Flow<'_> {
        self.flow_with(root, flow::facts(&self.db, self.db.file(root)).clone())
    }

    /// The final facts of each program that a file is part of. Never empty.
    pub(in crate::ide) fn flows(&self, file: FileId) -> Vec<Flow<'_>> {
        self.roots(file).into_iter().map(|root| self.flow_of(root)).collect()
    }

    /// Like [`Self::flows`], but it does not wait for a long refinement.
    pub(in crate::ide) fn prompt_flows(&self, file: FileId) -> Vec<Flow<'_>> {
        let flow_of = |root| self.flow_with(root, flow::prompt_facts(&self.db, self.db.file(root)));
        self.roots(file).into_iter().map(flow_of).collect()
    }

    /// Like [`Self::flows`], and then the programs that import a library of this file.
    pub(in crate::ide) fn flows_with_importers(&self, file: FileId) -> Vec<Flow<'_>> {
        let own = self.roots(file);
        let last_words = own.iter().flat_map(|&root| &self.header(root).libraries).filter_map(|name| name.last());
        let mentioning = last_words.flat_map(|word| self.files_mentioning(file, word));
        let candidates = distinct(mentioning.flat_map(|other| self.roots(other)).filter(|root| !own.contains(root)));
        let importers = candidates.into_iter().filter(|&root| self.expansion(root).files.contains(&file));
        own.iter().copied().chain(importers.take(MAX_IMPORTERS)).map(|root| self.flow_of(root)).collect()
    }
}

impl Flow<'_> {
    /// The expressions that a datum stands for: several if a macro copies it, or has it in its template.
    pub(in crate::ide) fn exprs_at(&self, node: Node) -> Vec<ExprId> {
        self.map.exprs.iter().filter(|(_, origin)| written(**origin) == Some(node)).map(|(expr, _)| expr).collect()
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

    /// What a name means, as first defined.
    pub(in crate::ide) fn bindings_at(&self, node: Node) -> impl Iterator<Item = &Binding> {
        self.names.at(node).map(|occurrence| &self.names.bindings[self.names.origin(occurrence.binding)])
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
