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
    AbstractCell, Callers, Explanation, ExplanationStep, Hover, HoverRow, HoverSection, Report, ReportedCall,
    ReportedReference, ReportedValue, ShownValue, Signature, StateDescription, StateEdge, StateGraph, StateOutcome,
    ValueSort, Whereabouts,
};
pub use macros::{MacroExpansion, TransformedUse};
pub use names::{
    Completion, Completions, DocumentSymbol, Highlight, NameKind, RenameTarget, Replacement, SemanticToken,
    WorkspaceSymbol,
};
pub use refactor::{Refactoring, RefactoringKind};
pub use schemeflow_syntax::TextEdit;
pub use source::{FilePosition, FileRange};
