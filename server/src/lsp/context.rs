//! What one question sees: the analysis and the documents at one moment, and the way between their terms and LSP's.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_analysis::{FileId, FilePosition, FileRange, Replacement, Snapshot, TextEdit};
use schemeflow_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::{self as lsp, Location, Position, Range, TextDocumentPositionParams, Url};

use super::capabilities::Capabilities;
use super::documents::{Documents, path_of, uri_of};
use super::settings::ClientSettings;
use crate::disk::is_plain_to_editors;
use crate::lines::Lines;
use crate::printable::unlinked;

pub(super) struct RequestContext {
    pub(super) snapshot: Snapshot,
    pub(super) documents: Arc<Documents>,
    pub(super) client: Arc<Capabilities>,
    pub(super) settings: Arc<ClientSettings>,
    /// Of files that are not open.
    pub(super) saved_lines: RefCell<FxHashMap<FileId, Arc<Lines>>>,
}

impl RequestContext {
    pub(super) fn file(&self, uri: &Url) -> FileId {
        let path = path_of(uri);
        let open = self.documents.iter().find(|(_, document)| document.path == path);
        open.map_or_else(|| self.snapshot.file(&path), |(&file, _)| file)
    }

    fn lines(&self, file: FileId) -> Arc<Lines> {
        if let Some(document) = self.documents.get(&file) {
            return document.lines.clone();
        }
        let index = || Lines::of_saved(self.snapshot.source(file).cloned().unwrap_or_default(), self.client.unit());
        self.saved_lines.borrow_mut().entry(file).or_insert_with(|| index().into()).clone()
    }

    pub(super) fn offset(&self, file: FileId, at: Position) -> TextSize {
        // A document that is too large is analysed as empty.
        TextSize::of(self.snapshot.text(file)).min(self.lines(file).offset(at.line, at.character).into())
    }

    pub(super) fn cursor(&self, params: &TextDocumentPositionParams) -> FilePosition {
        let file = self.file(&params.text_document.uri);
        FilePosition { file, offset: self.offset(file, params.position) }
    }

    pub(super) fn selection(&self, uri: &Url, range: Range) -> FileRange {
        let file = self.file(uri);
        let [start, end] = [range.start, range.end].map(|at| self.offset(file, at));
        FileRange { file, range: TextRange::new(start.min(end), start.max(end)) }
    }

    pub(super) fn position(&self, file: FileId, offset: TextSize) -> Position {
        let (line, character) = self.lines(file).position(offset.into());
        Position { line, character }
    }

    pub(super) fn range(&self, file: FileId, range: TextRange) -> Range {
        Range { start: self.position(file, range.start()), end: self.position(file, range.end()) }
    }

    pub(super) fn uri(&self, file: FileId) -> Url {
        let open = self.documents.get(&file).map(|document| document.uri.clone());
        open.or_else(|| uri_of(self.snapshot.path(file))).expect("every path is absolute or came from a URI")
    }

    pub(super) fn location(&self, at: FileRange) -> Location {
        Location { uri: self.uri(at.file), range: self.range(at.file, at.range) }
    }

    pub(super) fn locations(&self, places: impl IntoIterator<Item = FileRange>) -> Vec<Location> {
        let mut uris = FxHashMap::default();
        let mut uri = |file| Url::clone(uris.entry(file).or_insert_with(|| self.uri(file)));
        places.into_iter().map(|at| Location { uri: uri(at.file), range: self.range(at.file, at.range) }).collect()
    }

    pub(super) fn edit(&self, file: FileId, edit: TextEdit) -> lsp::TextEdit {
        lsp::TextEdit { range: self.range(file, edit.range), new_text: edit.text }
    }

    /// An editor opens a file as UTF-8 unless it has a byte-order mark, and would save its other characters damaged.
    pub(super) fn why_not_editable(&self, file: FileId) -> Option<String> {
        let path = self.snapshot.path(file);
        (!self.documents.contains_key(&file) && !is_plain_to_editors(path)).then(|| {
            let name = path.file_name().unwrap_or_default().display();
            format!("{name} is not in UTF-8: open it in its own encoding, or save it as UTF-8, and try again")
        })
    }

    /// With versions, if the client takes them, so that it refuses edits made for an older text. It is asked about
    /// each doubt, so there must be none unless it [can be](Capabilities::confirms_edits).
    pub(super) fn workspace_edit(&self, replacements: &[Replacement]) -> lsp::WorkspaceEdit {
        let by_file = replacements.chunk_by(|one, other| one.file == other.file);
        let converted = |it: &Replacement| self.edit(it.file, it.edit.clone());
        if !self.client.has("workspace/workspaceEdit/documentChanges") {
            let changes = by_file.map(|own| (self.uri(own[0].file), own.iter().map(converted).collect()));
            return lsp::WorkspaceEdit::new(changes.collect());
        }
        let mut annotations = HashMap::new();
        let mut annotated = |it: &Replacement| {
            let Some(doubt) = &it.doubt else { return lsp::OneOf::Left(converted(it)) };
            let (label, annotation_id) = (unlinked(doubt), annotations.len().to_string());
            let annotation = lsp::ChangeAnnotation { label, needs_confirmation: Some(true), description: None };
            annotations.insert(annotation_id.clone(), annotation);
            lsp::OneOf::Right(lsp::AnnotatedTextEdit { text_edit: converted(it), annotation_id })
        };
        let changes = by_file.map(|own| lsp::TextDocumentEdit {
            text_document: lsp::OptionalVersionedTextDocumentIdentifier {
                uri: self.uri(own[0].file),
                version: self.documents.get(&own[0].file).map(|document| document.version),
            },
            edits: own.iter().map(&mut annotated).collect(),
        });
        let document_changes = Some(lsp::DocumentChanges::Edits(changes.collect()));
        lsp::WorkspaceEdit {
            changes: None,
            document_changes,
            change_annotations: Some(annotations).filter(|it| !it.is_empty()),
        }
    }

    pub(super) fn edits_in(&self, file: FileId, edits: Vec<TextEdit>) -> lsp::WorkspaceEdit {
        self.workspace_edit(&Vec::from_iter(edits.into_iter().map(|edit| Replacement { file, edit, doubt: None })))
    }
}
