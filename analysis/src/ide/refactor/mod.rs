//! Extracting, inlining and removing.
//!
//! Each is one or more steps that put a value in the place of its name, or undo that. A step is taken only if the value
//! may move there (`motion`), and the edited text expands to the old program but for that move (`normal_form`).

mod draft;
mod effects;
mod extract;
mod inline;
mod motion;
mod normal_form;
mod tree;

use self::draft::Workbench;
use crate::Snapshot;
use crate::ide::{FilePosition, FileRange, TextEdit};
use crate::source_map::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RefactoringKind {
    Extract,
    Inline,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Refactoring {
    /// It may hold program text, as may the reason for a refusal.
    pub title: String,
    pub edit: Result<TextEdit, String>,
}

impl Snapshot {
    /// What can be extracted from a selection or inlined at its start, and what is refused there.
    pub fn refactorings(&self, at: FileRange, kind: RefactoringKind) -> Vec<Refactoring> {
        let draft = || Workbench::of(self, at.start());
        let offer = |title: String, change: &dyn Fn(Workbench) -> Result<Workbench, String>| Refactoring {
            title,
            edit: draft().and_then(change).and_then(|done| done.finish()),
        };
        match kind {
            _ if self.is_installed(at.file) => Vec::new(),
            RefactoringKind::Extract if at.range.is_empty() => Vec::new(),
            RefactoringKind::Extract => vec![
                offer("Extract to a procedure".to_owned(), &|draft| draft.extract_procedure(at.range)),
                offer("Extract to a let".to_owned(), &|draft| draft.extract_variable(at.range)),
            ],
            RefactoringKind::Inline => {
                let name = self.nodes_at(at.start()).pop().filter(|&node| self.symbol_at(node).is_some());
                let name = name.filter(|&node| self.binding_at(node).is_some_and(inline::is_candidate));
                let inline =
                    |node: Node| offer(format!("Inline {}", self.source_of(node)), &|draft| draft.inline(node.id));
                name.map(inline).into_iter().collect()
            }
        }
    }

    /// The edit that removes the binding whose name starts here, if that changes nothing.
    pub(super) fn binding_removal(&self, at: FilePosition) -> Option<TextEdit> {
        let draft = Workbench::of(self, at).ok()?;
        draft.remove(draft.variable_at(at.offset)?, false).ok()?.finish().ok()
    }
}
