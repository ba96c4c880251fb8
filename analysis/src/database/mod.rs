//! The salsa queries, from text to findings.
//!
//! They are cut where equal results stop the work. `forms` has no positions, so an edit to whitespace or comments
//! ends there; `program` has no source map, so an edit that expands to the same core re-runs no engine. Nothing is
//! interned, and the large results are kept for a few files only, so memory follows neither edits nor files.

mod disk;
pub(crate) mod flow;
mod host;
pub(crate) mod source;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
pub(crate) mod workspace;

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

pub use disk::{Disk, MAX_FILE_BYTES, Project, normalize, too_large};
pub use flow::Outcome;
pub use host::{Cancelled, Host, Interest, Snapshot};
use rustc_hash::FxHashMap;
use salsa::Durability;

use crate::source_map::FileId;

/// A path, whether or not anything is there. A relative path names a buffer that has no file.
#[salsa::input]
pub(crate) struct File {
    #[returns(copy)]
    pub(crate) id: FileId,
    #[returns(deref)]
    pub(crate) path: PathBuf,
    /// The editor's text, which wins over the disk.
    pub(crate) buffer: Option<Arc<str>>,
    /// Whether there is a buffer: for queries that must not run again on each edit.
    #[returns(copy)]
    pub(crate) is_open: bool,
    /// Counts changes on disk. A query that reads the file reads this first.
    #[returns(copy)]
    pub(crate) changes: u64,
}

/// What is not about any one file.
#[salsa::input(singleton)]
pub(crate) struct World {
    #[returns(deref)]
    pub(crate) open_files: Vec<File>,
    /// Counts changes to what [`Disk::list`] answers.
    #[returns(copy)]
    pub(crate) listings: u64,
    /// Counts changes to what [`Disk::project`] answers.
    #[returns(copy)]
    pub(crate) projects: u64,
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn disk(&self) -> &dyn Disk;
    /// The one input for a normalised path.
    fn file_at(&self, path: &Path) -> File;
    fn file(&self, id: FileId) -> File;
}

#[salsa::db]
#[derive(Clone)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
    disk: Arc<dyn Disk>,
    files: Arc<RwLock<Files>>,
}

#[derive(Default)]
struct Files {
    by_path: FxHashMap<PathBuf, File>,
    by_id: Vec<File>,
}

impl Database {
    fn new(disk: Arc<dyn Disk>, storage: salsa::Storage<Self>) -> Self {
        let database = Self { storage, disk, files: Arc::default() };
        let _singleton = World::builder(Vec::new(), 0, 0).durability(Durability::MEDIUM).new(&database);
        database
    }

    fn known_file(&self, path: &Path) -> Option<File> {
        self.files.read().unwrap_or_else(PoisonError::into_inner).by_path.get(path).copied()
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn disk(&self) -> &dyn Disk {
        &*self.disk
    }

    fn file_at(&self, path: &Path) -> File {
        self.known_file(path).unwrap_or_else(|| {
            let Files { by_path, by_id } = &mut *self.files.write().unwrap_or_else(PoisonError::into_inner);
            *by_path.entry(path.to_owned()).or_insert_with(|| {
                // Only an open buffer is less durable, so a keystroke need not revisit the other files.
                let file = File::builder(FileId(by_id.len() as u32), path.to_owned(), None, false, 0)
                    .durability(Durability::MEDIUM)
                    .new(self);
                by_id.push(file);
                file
            })
        })
    }

    fn file(&self, id: FileId) -> File {
        self.files.read().unwrap_or_else(PoisonError::into_inner).by_id[id.0 as usize]
    }
}
