//! What the flow features share: a program beside its facts, and the way from data to expressions and back.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemeflow_syntax::Datum;

use super::{FilePosition, FileRange};
use crate::core::{Expr, ExprId, Program};
use crate::database::{Db, Outcome, flow};
use crate::expand::{Binding, Names};
use crate::facts::{Facts, Subject};
use crate::source_map::{Node, Origin, SourceMap};
use crate::{FileId, Snapshot};

/// The most programs searched for uses of a library, beside the library's own.
const MAX_IMPORTERS: usize = 32;

pub(super) struct Flow<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) program: &'a Program,
    pub(super) map: &'a SourceMap,
    names: &'a Names,
    pub(super) facts: Arc<Facts>,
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
    pub(super) fn flows(&self, file: FileId) -> Vec<Flow<'_>> {
        self.roots(file).into_iter().map(|root| self.flow_of(root)).collect()
    }

    /// Like [`Self::flows`], but it does not wait for a long refinement.
    pub(super) fn prompt_flows(&self, file: FileId) -> Vec<Flow<'_>> {
        let flow_of = |root| self.flow_with(root, flow::prompt_facts(&self.db, self.db.file(root)));
        self.roots(file).into_iter().map(flow_of).collect()
    }

    /// Like [`Self::flows`], and then the programs that import a library of this file.
    pub(super) fn flows_with_importers(&self, file: FileId) -> Vec<Flow<'_>> {
        let own = self.roots(file);
        let last_words = own.iter().flat_map(|&root| &self.header(root).libraries).filter_map(|name| name.last());
        let mentioning = last_words.flat_map(|word| self.files_mentioning(file, word));
        let candidates = distinct(mentioning.flat_map(|other| self.roots(other)).filter(|root| !own.contains(root)));
        let importers = candidates.into_iter().filter(|&root| self.expansion(root).files.contains(&file));
        own.iter().copied().chain(importers.take(MAX_IMPORTERS)).map(|root| self.flow_of(root)).collect()
    }

    pub(super) fn datum(&self, node: Node) -> &Datum {
        self.forms(node.file).get(node.id)
    }

    /// The first element of a list.
    pub(super) fn head(&self, node: Node) -> Option<Node> {
        match self.datum(node) {
            Datum::List(items) | Datum::Dotted(items, _) => Some(Node { file: node.file, id: *items.first()? }),
            _ => None,
        }
    }

    /// The atom under the cursor, or the list whose parenthesis is.
    pub(super) fn node_at(&self, at: FilePosition) -> Option<Node> {
        let node = self.nodes_at(at).pop()?;
        let range = self.range(node).range;
        let on_edge = at.offset == range.start() || u32::from(at.offset) + 1 == u32::from(range.end());
        (on_edge || self.head(node).is_none()).then_some(node)
    }

    /// In order of path and position, each once.
    pub(super) fn sorted(&self, places: impl IntoIterator<Item = FileRange>) -> Vec<FileRange> {
        let mut places = distinct(places);
        places.sort_by_cached_key(|place| (self.path(place.file), place.range.start(), place.range.end()));
        places
    }
}

impl Flow<'_> {
    /// The expressions that a datum stands for: several if a macro copies it, or has it in its template.
    pub(super) fn exprs_at(&self, node: Node) -> Vec<ExprId> {
        self.map.exprs.iter().filter(|(_, origin)| written(**origin) == Some(node)).map(|(expr, _)| expr).collect()
    }

    pub(super) fn calls_at(&self, node: Node) -> Vec<ExprId> {
        let exprs = self.exprs_at(node).into_iter().map(|expr| self.undemanded(expr));
        distinct(exprs.filter(|&expr| matches!(self.program.exprs[expr], Expr::Call { .. })))
    }

    /// The expressions at a datum, and the variables that it binds, assigns or exports.
    pub(super) fn subjects_at(&self, node: Node) -> Vec<Subject> {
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
    pub(super) fn bindings_at(&self, node: Node) -> impl Iterator<Item = &Binding> {
        self.names.at(node).map(|occurrence| &self.names.bindings[self.names.origin(occurrence.binding)])
    }

    /// The operator of a call that is written as one, and not just made from a form such as `delay`.
    pub(super) fn written_operator(&self, call: ExprId) -> Option<ExprId> {
        let Expr::Call { operator, .. } = self.program.exprs[call] else { return None };
        let head = self.snapshot.head(written(self.map.exprs[call])?)?;
        let is_made_up = |expr| matches!(self.map.exprs[expr], Origin::Derived(node) if node != head);
        (!is_made_up(self.undemanded(operator))).then_some(operator)
    }

    /// The expression without the forcing that by-need code wraps around it.
    pub(super) fn undemanded(&self, expr: ExprId) -> ExprId {
        match self.program.exprs[expr] {
            Expr::Demand(inner) => self.undemanded(inner),
            _ => expr,
        }
    }

    pub(super) fn place(&self, origin: Origin) -> Option<FileRange> {
        origin.site().map(|node| self.snapshot.range(node))
    }

    pub(super) fn expr_place(&self, expr: ExprId) -> Option<FileRange> {
        self.place(self.map.exprs[expr])
    }
}

/// The datum that spells this very thing, in a program or in a macro's template.
pub(super) fn written(origin: Origin) -> Option<Node> {
    match origin {
        Origin::Written(node) | Origin::Template { written: node, .. } => Some(node),
        Origin::Derived(_) | Origin::Prelude => None,
    }
}

/// The items in their order, each once.
pub(super) fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
