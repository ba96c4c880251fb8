//! What the expander asks about other files and libraries.

use std::sync::Arc;

use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::interface::{Interface, UnitId};
use crate::implementations::Implementation;
use crate::source_map::FileId;

/// What a library or module may import.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct DeclaredImports {
    /// Before it runs.
    pub(super) early: Vec<UnitId>,
    /// Only when it needs them. Modules import each other in this way all the time.
    pub(super) late: Vec<UnitId>,
}

pub(crate) trait Sources {
    fn forms(&self, file: FileId) -> Arc<Forms>;
    /// The library or Guile module with this name.
    fn library(&self, from: FileId, name: &[SmolStr]) -> Option<UnitId>;
    fn file(&self, from: FileId, relative_path: &str) -> Option<FileId>;
    /// Whether another file names this one in an `include` or `load`, even where that is not followed.
    fn is_included(&self, file: FileId) -> bool;
    /// What [`super::implementation_of`] gives.
    fn implementation(&self, file: FileId) -> Option<Implementation>;
    /// The names that other files take from this one's module although it does not export them.
    fn private_uses(&self, file: FileId) -> Arc<[SmolStr]>;
    /// What [`super::declared_imports`] gives.
    fn declared_imports(&self, library: UnitId) -> Arc<DeclaredImports>;
    /// Asked only of a library that does not import the one being expanded.
    fn interface(&self, library: UnitId) -> Arc<Interface>;
}

/// For code that names no file and no library.
pub(super) struct NoSources;

impl Sources for NoSources {
    fn forms(&self, _: FileId) -> Arc<Forms> {
        Arc::default()
    }

    fn library(&self, _: FileId, _: &[SmolStr]) -> Option<UnitId> {
        None
    }

    fn file(&self, _: FileId, _: &str) -> Option<FileId> {
        None
    }

    fn is_included(&self, _: FileId) -> bool {
        false
    }

    fn implementation(&self, _: FileId) -> Option<Implementation> {
        None
    }

    fn private_uses(&self, _: FileId) -> Arc<[SmolStr]> {
        Arc::default()
    }

    fn declared_imports(&self, _: UnitId) -> Arc<DeclaredImports> {
        Arc::default()
    }

    fn interface(&self, _: UnitId) -> Arc<Interface> {
        unreachable!("no library was found")
    }
}
