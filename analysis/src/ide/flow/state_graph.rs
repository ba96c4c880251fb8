//! The states of the abstract machine, labelled with the code that each is at.

use crate::core::ExprId;
use crate::database::flow::View;
use crate::machine::{self, StateGraph};
use crate::{FileId, Snapshot};

/// The most characters of code in a state's label.
const MAX_CODE_LENGTH: usize = 40;

impl Snapshot {
    /// `None` if the machine runs out of fuel.
    pub fn state_graph(&self, file: FileId) -> Option<StateGraph> {
        let analysis = self.analysis(self.roots(file)[0], View::Whole);
        let describe = |expr: ExprId| {
            let Some(node) = analysis.linked(&self.db).map.exprs[expr].site() else { return "(builtin)".to_owned() };
            let words = self.text(node.file)[self.range(node).range].split_whitespace();
            let mut code = words.flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
            let start: String = code.by_ref().take(MAX_CODE_LENGTH).collect();
            if code.next().is_some() { start + "…" } else { start }
        };
        machine::state_graph(analysis.solved(&self.db), analysis.settings(), &describe)
    }
}
