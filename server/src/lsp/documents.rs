//! Open documents, and between URIs and paths.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_analysis::{FileId, normalize};
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use crate::lines::{Lines, Unit};

pub(super) type Documents = FxHashMap<FileId, Document>;

#[derive(Clone, Debug)]
pub(super) struct Document {
    /// As the client spells it.
    pub(super) uri: Url,
    pub(super) version: i32,
    pub(super) lines: Arc<Lines>,
    /// The session's generation when it last changed.
    pub(super) changed_in: u64,
}

pub(super) fn edited(mut lines: Arc<Lines>, changes: Vec<TextDocumentContentChangeEvent>, unit: Unit) -> Arc<Lines> {
    for change in changes {
        let text = match change.range {
            None => change.text,
            Some(range) => {
                let [start, end] = [range.start, range.end].map(|at| lines.offset(at.line, at.character) as usize);
                [&lines.text()[..start.min(end)], &change.text, &lines.text()[start.max(end)..]].concat()
            }
        };
        lines = Arc::new(Lines::new(text.into(), unit));
    }
    lines
}

/// One path for every spelling of a file. Any other URI, such as `untitled:1`, becomes a relative path.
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
