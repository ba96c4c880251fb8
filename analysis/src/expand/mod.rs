//! From the data of a file to the core language: hygiene, libraries and scopes.

mod header;
mod keyword;
mod names;

use std::sync::Arc;

pub(crate) use header::{Header, header};
pub(crate) use keyword::Keyword;
pub(crate) use names::{Binding, BindingId, BindingKind, Names, Occurrence, Role, ScopeId};
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use crate::core::Program;
use crate::finding::Finding;
use crate::source_map::{FileId, SourceMap};

/// The other files that a program can reach.
pub(crate) trait Sources {
    fn forms(&self, file: FileId) -> Arc<Forms>;
    /// The file that defines a library.
    fn library(&self, from: FileId, name: &[SmolStr]) -> Option<FileId>;
    fn file(&self, from: FileId, relative_path: &str) -> Option<FileId>;
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Expansion {
    pub(crate) program: Arc<Program>,
    pub(crate) map: SourceMap,
    /// In any of `files`. The reader's own errors are not repeated.
    pub(crate) problems: Vec<Finding>,
    pub(crate) names: Names,
    /// Every file that was read, the root first.
    pub(crate) files: Vec<FileId>,
    /// Those of `files` that belong to another implementation.
    pub(crate) foreign_files: Vec<FileId>,
}

/// Expands `root` with all that it imports, includes and loads. `poll` is called often.
pub(crate) fn expand(root: FileId, _sources: &dyn Sources, _poll: &dyn Fn()) -> Expansion {
    Expansion { files: vec![root], ..Expansion::default() }
}

#[cfg(test)]
pub(crate) fn expand_text(text: &str) -> (Expansion, schemeflow_syntax::Spans) {
    let (_, spans) = schemeflow_syntax::read(&schemeflow_syntax::parse(text));
    (Expansion::default(), spans)
}
