use std::sync::Arc;

use schemeflow_syntax::{Forms, Spans, parse, read};
use smol_str::SmolStr;

use super::{Expansion, Sources, expand};
use crate::source_map::FileId;

struct OneFile(Arc<Forms>);

impl Sources for OneFile {
    fn forms(&self, _: FileId) -> Arc<Forms> {
        Arc::clone(&self.0)
    }

    fn library(&self, _: FileId, _: &[SmolStr]) -> Option<FileId> {
        None
    }

    fn file(&self, _: FileId, _: &str) -> Option<FileId> {
        None
    }
}

/// Expands a program that is all in one file, `FileId(0)`.
pub(crate) fn expand_text(text: &str) -> (Expansion, Spans) {
    let (forms, spans) = read(&parse(text));
    (expand(FileId(0), &OneFile(Arc::new(forms)), &|| ()), spans)
}
