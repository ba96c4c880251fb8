//! Open documents, and between URIs and paths.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use schemeflow_analysis::{FileId, normalize};
use schemeflow_syntax::TextEdit;
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use super::typing::Typing;
use crate::lines::{ColumnUnit, Lines};

pub(super) type Documents = FxHashMap<FileId, Document>;

#[derive(Clone, Debug)]
pub(super) struct Document {
    /// As the client spells it.
    pub(super) uri: Url,
    pub(super) path: PathBuf,
    pub(super) version: i32,
    pub(super) lines: Arc<Lines>,
    /// The session's generation when it last changed.
    pub(super) changed_in: u64,
    /// Shared by all its versions. This one came after so many edits.
    typing: Arc<Mutex<Typing>>,
    pub(super) edits: u64,
}

impl Document {
    pub(super) fn new(uri: Url, version: i32, lines: Lines) -> Self {
        Self { path: path_of(&uri), uri, version, lines: lines.into(), changed_in: 0, typing: Arc::default(), edits: 0 }
    }

    pub(super) fn typing(&self) -> MutexGuard<'_, Typing> {
        self.typing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn edit(&mut self, change: TextDocumentContentChangeEvent, unit: ColumnUnit) {
        let old = self.lines.text();
        let (removed, inserted) = match change.range {
            Some(range) => {
                let [start, end] = [range.start, range.end].map(|at| self.lines.offset(at.line, at.character) as usize);
                (start.min(end)..start.max(end), change.text)
            }
            None => {
                let edit = TextEdit::between(old, &change.text);
                (edit.range.into(), edit.text)
            }
        };
        self.typing().edit(old, removed.clone(), &inserted);
        let text = [&old[..removed.start], &inserted, &old[removed.end..]].concat();
        self.lines = Arc::new(Lines::new(text.into(), unit));
        self.edits += 1;
    }
}

/// One path for every spelling of a URI. Any other URI, such as `untitled:1`, becomes a relative path.
pub(super) fn path_of(uri: &Url) -> PathBuf {
    let mut uri = uri.clone();
    if uri.scheme() == "file" {
        let path = uri.path().as_bytes();
        let colon = [&b":"[..], b"%3A", b"%3a"].into_iter().find(|it| path.get(2..).is_some_and(|p| p.starts_with(it)));
        if let Some(colon) = colon.filter(|_| path[1].is_ascii_alphabetic()) {
            uri.set_path(&format!("/{}:{}", path[1].to_ascii_lowercase() as char, &uri.path()[2 + colon.len()..]));
        }
        if let Ok(path) = uri.to_file_path() {
            return normalize(&path);
        }
    }
    String::from(uri).into()
}

pub(super) fn uri_of(path: &Path) -> Option<Url> {
    Url::from_file_path(path).ok().or_else(|| Url::parse(path.to_str()?).ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(uri: &str) -> PathBuf {
        path_of(&Url::parse(uri).unwrap())
    }

    #[test]
    fn spellings_of_one_file_agree() {
        assert_eq!(path("file:///c%3A/a%20b/%C3%A9%5B1%5D.scm"), path("file:///C:/a b/x/../é[1].scm"));
    }

    #[test]
    fn a_buffer_without_a_file_keeps_its_uri() {
        assert!(path("untitled:Untitled-1").is_relative());
        assert_eq!(uri_of(&path("untitled:Untitled-1")).unwrap().as_str(), "untitled:Untitled-1");
    }
}
