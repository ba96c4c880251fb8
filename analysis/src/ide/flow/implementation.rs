//! From a variable to the lambdas that it may hold.

use super::Patience;
use crate::Snapshot;
use crate::ide::{FilePosition, FileRange};

impl Snapshot {
    pub fn implementations(&self, at: FilePosition) -> Vec<FileRange> {
        let Some(node) = self.node_at(at) else { return Vec::new() };
        let flows = self.flows_about(node, Patience::Prompt, &|flow| flow.subjects_at(node));
        self.sorted(flows.iter().flat_map(|flow| {
            let procedures = flow.procedures(&flow.subjects_at(node));
            procedures.into_iter().filter_map(|procedure| flow.procedure_place(procedure))
        }))
    }
}
