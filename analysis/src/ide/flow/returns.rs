//! From a call to the expressions that make its value, and from such an expression to the calls that receive it.

use super::{Flow, Patience};
use crate::Snapshot;
use crate::ide::{FilePosition, FileRange};
use crate::source_map::Node;

impl Snapshot {
    /// The possible returns of the call whose parenthesis is under the cursor, or `None` if no call's is.
    pub fn returns_at_parenthesis(&self, at: FilePosition) -> Option<Vec<FileRange>> {
        let list = self.node_at(at).filter(|&node| self.head(node).is_some())?;
        self.returns_of(at, list)
    }

    /// The possible returns of the innermost call around the cursor.
    pub fn returns(&self, at: FilePosition) -> Vec<FileRange> {
        self.nodes_at(at).into_iter().rev().find_map(|node| self.returns_of(at, node)).unwrap_or_default()
    }

    fn returns_of(&self, at: FilePosition, node: Node) -> Option<Vec<FileRange>> {
        let subjects = |flow: &Flow| if flow.calls_at(node).is_empty() { Vec::new() } else { flow.form_subjects(node) };
        let flows = self.flows_about(at, Patience::Final, &subjects);
        let calls: Vec<_> =
            flows.iter().flat_map(|flow| flow.calls_at(node).into_iter().map(move |call| (flow, call))).collect();
        let returns = calls
            .iter()
            .flat_map(|(flow, call)| flow.facts.returns(*call).into_iter().filter_map(|expr| flow.expr_place(expr)));
        (!calls.is_empty()).then(|| self.sorted(returns))
    }

    /// The non-tail calls that may receive the value of the innermost return around the cursor.
    pub fn returns_to(&self, at: FilePosition) -> Vec<FileRange> {
        let flows = self.flows_with_callers(at.file);
        let receivers = |node: Node| {
            self.sorted(flows.iter().flat_map(|flow| {
                let calls = flow.facts.returns_to(&flow.exprs_at(node));
                calls.into_iter().filter_map(|call| flow.expr_place(call))
            }))
        };
        // A return may be a call such as `(* n 2)`, with the cursor on a part of it.
        self.nodes_at(at).into_iter().rev().map(receivers).find(|calls| !calls.is_empty()).unwrap_or_default()
    }
}
