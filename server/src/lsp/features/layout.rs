//! Indentation, folding and selection.

use schemeflow_analysis::FileId;
use schemeflow_syntax::{self as syntax, Fold, Tidiness};
use tower_lsp::lsp_types::*;

use crate::lsp::context::RequestContext;

/// Each step nests the answer one level deeper, and JSON readers limit depth.
const MAX_SELECTION_STEPS: usize = 50;

pub(in crate::lsp) fn format(context: &RequestContext, params: &DocumentFormattingParams) -> Vec<TextEdit> {
    let file = context.file(&params.text_document.uri);
    edits(context, file, context.snapshot.formatting(file, tidiness(&params.options)))
}

fn tidiness(options: &FormattingOptions) -> Tidiness {
    Tidiness {
        trims_lines: options.trim_trailing_whitespace == Some(true),
        adds_final_newline: options.insert_final_newline == Some(true),
        trims_final_newlines: options.trim_final_newlines == Some(true),
    }
}

pub(in crate::lsp) fn format_range(context: &RequestContext, params: &DocumentRangeFormattingParams) -> Vec<TextEdit> {
    let within = context.selection(&params.text_document.uri, params.range);
    edits(
        context,
        within.file,
        syntax::format(
            context.snapshot.parse(within.file),
            within.range,
            tidiness(&params.options),
            &context.snapshot.headers(within.file),
        ),
    )
}

pub(in crate::lsp) fn format_line(context: &RequestContext, params: &TextDocumentPositionParams) -> Vec<TextEdit> {
    let at = context.cursor(params);
    edits(
        context,
        at.file,
        syntax::reindent_line(context.snapshot.parse(at.file), at.offset, &context.snapshot.headers(at.file)),
    )
}

fn edits(context: &RequestContext, file: FileId, edits: impl IntoIterator<Item = syntax::TextEdit>) -> Vec<TextEdit> {
    edits.into_iter().map(|edit| context.edit(file, edit)).collect()
}

pub(in crate::lsp) fn folds(context: &RequestContext, params: &FoldingRangeParams) -> Vec<FoldingRange> {
    let file = context.file(&params.text_document.uri);
    let limit =
        context.client.get("textDocument/foldingRange/rangeLimit").as_u64().map_or(usize::MAX, |it| it as usize);
    let mut folds = syntax::folding_ranges(context.snapshot.parse(file));
    if folds.len() > limit {
        folds.sort_by_key(|fold| std::cmp::Reverse(fold.range.len()));
        folds.truncate(limit);
        folds.sort_by_key(|fold| fold.range.start());
    }
    let fold = |Fold { range, is_comment }| {
        let Range { start, end } = context.range(file, range);
        let kind = is_comment.then_some(FoldingRangeKind::Comment);
        FoldingRange { start_line: start.line, end_line: end.line, kind, ..FoldingRange::default() }
    };
    folds.into_iter().map(fold).collect()
}

pub(in crate::lsp) fn selections(context: &RequestContext, params: &SelectionRangeParams) -> Vec<SelectionRange> {
    let file = context.file(&params.text_document.uri);
    let selection = |&position: &Position| {
        let inner_first = syntax::selection_ranges(context.snapshot.parse(file), context.offset(file, position));
        let nested = inner_first.into_iter().take(MAX_SELECTION_STEPS).rev().fold(None, |parent, range| {
            Some(SelectionRange { range: context.range(file, range), parent: parent.map(Box::new) })
        });
        nested.unwrap_or(SelectionRange { range: Range::new(position, position), parent: None })
    };
    params.positions.iter().map(selection).collect()
}
