//! Diagnostics, whether pushed or pulled.

use schemeflow_analysis::{self as analysis, FileId, FilePosition, FileRange, Severity};
use tower_lsp::lsp_types::*;

use crate::lsp::context::Context;
use crate::printable::plain;

/// How many findings of a file get the steps that lead to them as related locations.
const MAX_EXPLAINED_FINDINGS: usize = 20;

pub(in crate::lsp) fn report(items: Vec<Diagnostic>) -> DocumentDiagnosticReportResult {
    let full_document_diagnostic_report = FullDocumentDiagnosticReport { result_id: None, items };
    let report = RelatedFullDocumentDiagnosticReport { related_documents: None, full_document_diagnostic_report };
    DocumentDiagnosticReport::Full(report).into()
}

pub(in crate::lsp) fn of_file(context: &Context, file: FileId) -> Vec<Diagnostic> {
    // A client with our commands has a view for explanations.
    let wants_steps = context.client.shows_related_information() && !context.client.has_our_commands();
    let mut explained = 0;
    let with_steps = |found: &analysis::Diagnostic| {
        let mut diagnostic = convert(context, file, found);
        if wants_steps && found.severity < Severity::Hint && explained < MAX_EXPLAINED_FINDINGS {
            let steps = context.snapshot.steps_to_finding(file, found);
            explained += usize::from(!steps.is_empty());
            for step in steps {
                diagnostic.related_information.get_or_insert_default().push(related(
                    context,
                    step.location,
                    &step.message,
                ));
            }
        }
        diagnostic
    };
    due(context, file).into_iter().map(with_steps).collect()
}

/// All, but for those that are held back while the user types.
fn due(context: &Context, file: FileId) -> Vec<&analysis::Diagnostic> {
    let found = context.snapshot.diagnostics(file);
    let Some(document) = context.documents.get(&file).filter(|_| context.client.can_be_told_later()) else {
        return found.iter().collect();
    };
    // An edit takes this lock before it cancels questions, so nothing may be computed under it.
    let cursor = document.typing().cursor();
    let form = cursor.and_then(|offset| context.snapshot.definition_around(FilePosition { file, offset }));
    document.typing().admit(found, form, document.edits)
}

pub(super) fn convert(context: &Context, file: FileId, found: &analysis::Diagnostic) -> Diagnostic {
    let has_related = context.client.shows_related_information() && !found.related.is_empty();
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
        message: plain(&found.message),
        related_information: has_related
            .then(|| found.related.iter().map(|(at, message)| related(context, *at, message)).collect()),
        tags: (found.code.is_faded() && context.client.fades()).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}

fn related(context: &Context, at: FileRange, message: &str) -> DiagnosticRelatedInformation {
    DiagnosticRelatedInformation { location: context.location(at), message: plain(message) }
}
