//! From the data of a file to the core language: hygiene, libraries and scopes.
//!
//! A body or top level is expanded in two passes: one finds its definitions, the next expands its expressions.
//! Whatever is not understood becomes an opaque expression (see [`opaque`]), and is never dropped.

mod body;
mod build;
mod expander;
mod expression;
mod forms;
mod header;
mod keyword;
mod limits;
mod macros;
mod modules;
mod names;
mod opaque;
mod prelude;
mod problems;
mod redefinition;
mod scope;
mod standard;
mod syntax;
#[cfg(test)]
mod tests;
mod usage;

use std::sync::Arc;

use bumpalo::Bump;
use expander::{Expander, Plan};
pub(crate) use header::{Header, header};
pub(crate) use keyword::Keyword;
pub(crate) use modules::FEATURES;
pub(crate) use names::{Binding, BindingId, BindingKind, Names, Occurrence, Role, ScopeId};
use rustc_hash::FxHashMap;
use schemeflow_syntax::Forms;
use smol_str::SmolStr;
pub(crate) use standard::standard_libraries;
#[cfg(test)]
pub(crate) use tests::expand_text;

use crate::core::Program;
use crate::findings::Finding;
use crate::source_map::{FileId, Node, SourceMap};

/// How often expansion may start over before it gives up on macros.
const MAX_ATTEMPTS: usize = 5;

/// The other files that a program can reach.
pub(crate) trait Sources {
    fn forms(&self, file: FileId) -> Arc<Forms>;
    /// The file that defines a library.
    fn library(&self, from: FileId, name: &[SmolStr]) -> Option<FileId>;
    fn file(&self, from: FileId, relative_path: &str) -> Option<FileId>;
    /// Whether another file names this one in an `include` or `load`, even where that is not followed.
    fn is_included(&self, file: FileId) -> bool;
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
pub(crate) fn expand(root: FileId, sources: &dyn Sources, poll: &dyn Fn()) -> Expansion {
    expand_renamed(root, sources, FxHashMap::default(), poll)
}

/// Expands `root` as if some of the identifiers were spelled otherwise.
pub(crate) fn expand_renamed(
    root: FileId,
    sources: &dyn Sources,
    renamed: FxHashMap<Node, SmolStr>,
    poll: &dyn Fn(),
) -> Expansion {
    let mut plan = Plan { renamed, ..Plan::default() };
    let mut attempts = 0;
    loop {
        attempts += 1;
        plan.is_last = attempts == MAX_ATTEMPTS;
        let arena = Bump::new();
        match Expander::new(&arena, sources, &plan, poll).run(root) {
            Ok(expansion) => return expansion,
            Err(better) => plan = *better,
        }
    }
}

/// The sources of a program that is all in one file.
pub(crate) struct OneFile(pub(crate) Arc<Forms>);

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

    fn is_included(&self, _: FileId) -> bool {
        false
    }
}
