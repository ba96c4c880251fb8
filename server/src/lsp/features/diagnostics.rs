//! Diagnostics, whether pushed or pulled.

use schemeflow_analysis::{self as analysis, ExplanationStep, FileId, FilePosition, FileRange, Severity};
use tower_lsp::lsp_types::*;

use crate::lsp::context::RequestContext;
use crate::printable::plain;

/// How many findings of a file get the steps that lead to them as related locations.
const MAX_EXPLAINED_FINDINGS: usize = 20;

/// How many reasons a message lists, for a client that shows no related locations.
const MAX_LISTED_REASONS: usize = 5;

pub(in crate::lsp) fn report(items: Vec<Diagnostic>) -> DocumentDiagnosticReportResult {
    let full_document_diagnostic_report = FullDocumentDiagnosticReport { result_id: None, items };
    let report = RelatedFullDocumentDiagnosticReport { related_documents: None, full_document_diagnostic_report };
    DocumentDiagnosticReport::Full(report).into()
}

pub(in crate::lsp) fn of_file(context: &RequestContext, file: FileId) -> Vec<Diagnostic> {
    // A client with our commands has a view for explanations.
    let wants_steps = !context.client.has_our_commands();
    let mut explained = 0;
    let explain = |found: &analysis::Diagnostic| {
        let is_explained = wants_steps && found.severity < Severity::Hint && explained < MAX_EXPLAINED_FINDINGS;
        let steps = if is_explained { context.snapshot.steps_to_finding(file, found) } else { Vec::new() };
        explained += usize::from(!steps.is_empty());
        with_steps(context, file, found, &steps)
    };
    due(context, file).into_iter().map(explain).collect()
}

/// All, but for those that are held back while the user types.
fn due(context: &RequestContext, file: FileId) -> Vec<&analysis::Diagnostic> {
    let found = context.snapshot.diagnostics(file);
    let Some(document) = context.documents.get(&file).filter(|_| context.client.can_be_told_later()) else {
        return found.iter().collect();
    };
    // An edit takes this lock before it cancels questions, so nothing may be computed under it.
    let cursor = document.typing().cursor();
    let form = cursor.and_then(|offset| context.snapshot.definition_around(FilePosition { file, offset }));
    document.typing().admit(found, form, document.edits)
}

pub(super) fn convert(context: &RequestContext, file: FileId, found: &analysis::Diagnostic) -> Diagnostic {
    with_steps(context, file, found, &[])
}

fn with_steps(
    context: &RequestContext,
    file: FileId,
    found: &analysis::Diagnostic,
    steps: &[ExplanationStep],
) -> Diagnostic {
    let linked = found.related.iter().map(|(at, message)| (*at, message.as_str()));
    let reasons: Vec<_> = linked.chain(steps.iter().map(|step| (step.location, step.message.as_str()))).collect();
    let has_related = context.client.shows_related_information();
    Diagnostic {
        range: context.range(file, found.range),
        severity: Some(match found.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Information => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(found.code.as_str().to_owned())),
        source: Some("schemeflow".to_owned()),
        message: plain(&found.message) + &if has_related { String::new() } else { as_lines(context, &reasons) },
        related_information: (has_related && !reasons.is_empty())
            .then(|| reasons.iter().map(|(at, message)| related(context, *at, message)).collect()),
        tags: (found.code.is_faded() && context.client.fades()).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}

fn related(context: &RequestContext, at: FileRange, message: &str) -> DiagnosticRelatedInformation {
    DiagnosticRelatedInformation { location: context.location(at), message: plain(message) }
}

/// Each on a line of its own, to follow a message.
fn as_lines(context: &RequestContext, reasons: &[(FileRange, &str)]) -> String {
    let (listed, rest) = reasons.split_at(reasons.len().min(MAX_LISTED_REASONS));
    let line = |(at, message): &(FileRange, &str)| {
        let name = context.snapshot.path(at.file).file_name().unwrap_or_default().display();
        let line = context.position(at.file, at.range.start()).line + 1;
        format!("\n{}", plain(&format!("{name}:{line}: {message}")))
    };
    listed.iter().map(line).chain((!rest.is_empty()).then(|| format!("\nand {} more", rest.len()))).collect()
}
