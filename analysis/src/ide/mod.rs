//! Editor features, one file each, as methods of [`crate::Snapshot`]. They speak in byte ranges and know nothing of LSP.

mod calls;
mod diagnostics;
mod flow;
mod indentation;
mod macros;
mod names;
mod refactor;
mod source;
mod supposed;
#[cfg(test)]
mod tests;
mod workspace;

pub use calls::{CallEdge, CallGraph, CallGroup, Callable, CallerCount, InlayHint};
pub use diagnostics::{Diagnostic, FileWorld, QuickFix};
pub use flow::{
    AbstractCell, AbstractState, Callers, Explanation, Hover, HoverRow, HoverSection, Report, ReportedCall,
    ReportedReference, ReportedValue, Signature, Sort, StateEdge, StateGraph, StateOutcome, Step, Value, Whereabouts,
};
pub use macros::{MacroExpansion, TransformedUse};
pub use names::{
    Completion, Completions, DocumentSymbol, Highlight, NameKind, RenameTarget, Replacement, SemanticToken,
    WorkspaceSymbol,
};
pub use refactor::{Refactoring, RefactoringKind};
pub use schemeflow_syntax::TextEdit;
pub use source::{FilePosition, FileRange};
