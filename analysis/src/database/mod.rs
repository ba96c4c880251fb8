//! The salsa queries, from text to findings.
//!
//! They are cut where equal results stop the work. `forms` has no positions, so an edit to whitespace or comments
//! ends there; an `interface` has no code, so an edit inside a procedure expands no other library. Nothing is
//! interned, and the large results are kept for a few files only, so memory follows neither edits nor files.

mod absence;
mod analyses;
mod callers;
mod circle;
mod disk;
pub(crate) mod flow;
mod host;
pub(crate) mod installed;
mod kept_units;
pub(crate) mod membership;
mod prefetch;
mod presence;
mod readings;
pub(crate) mod search;
pub(crate) mod slices;
pub(crate) mod source;
mod territory;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod units;
pub(crate) mod workspace;
pub(crate) mod worlds;

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use analyses::Analyses;
pub(crate) use analyses::Analysis;
pub use disk::{Disk, Installation, Project, normalize, too_large};
pub use flow::Outcome;
pub use host::{Cancelled, Host, Interest, Snapshot};
use kept_units::KeptUnits;
pub use presence::folded_file_name;
use readings::Readings;
use rustc_hash::FxHashMap;
use slices::Slices;

use crate::expand::UnitId;
use crate::source_map::FileId;

/// A file or folder, which may be gone. A relative path names a buffer that has no file.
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

/// Gives the queries about a unit something to be keyed by.
#[salsa::input]
pub(crate) struct UnitKey {
    #[returns(copy)]
    id: UnitId,
}

/// What is not about any one file.
#[salsa::input(singleton)]
pub(crate) struct Surroundings {
    #[returns(deref)]
    pub(crate) open_files: Vec<File>,
    /// Counts changes to what [`Disk::list`] answers.
    #[returns(copy)]
    pub(crate) listings: u64,
    /// Counts changes to what [`Disk::project`] answers.
    #[returns(copy)]
    pub(crate) projects: u64,
    /// Counts changes to what [`Disk::name`] answers.
    #[returns(copy)]
    pub(crate) names: u64,
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn disk(&self) -> &dyn Disk;
    /// The one input for the file at a normalised path.
    fn file_at(&self, path: &Path) -> File;
    fn file(&self, id: FileId) -> File;
    fn unit_key(&self, id: UnitId) -> UnitKey;
    fn analyses(&self) -> &Analyses;
    fn kept_units(&self) -> &KeptUnits;
    fn slices(&self) -> &Slices;
    fn readings(&self) -> &Readings;
    /// A handle for another thread.
    fn fork(&self) -> Snapshot;
}

#[salsa::db]
#[derive(Clone)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
    disk: Arc<dyn Disk>,
    files: Arc<RwLock<FileTable>>,
    units: Arc<RwLock<FxHashMap<UnitId, UnitKey>>>,
    analyses: Arc<Analyses>,
    kept_units: Arc<KeptUnits>,
    slices: Arc<Slices>,
    readings: Arc<Readings>,
}

#[derive(Default)]
struct FileTable {
    by_path: FxHashMap<PathBuf, File>,
    by_name: FxHashMap<PathBuf, File>,
    by_id: Vec<File>,
}

impl Database {
    fn new(disk: Arc<dyn Disk>, storage: salsa::Storage<Self>) -> Self {
        let (files, units, analyses, kept_units, slices, readings) = Default::default();
        let database = Self { storage, disk, files, units, analyses, kept_units, slices, readings };
        let _singleton = Surroundings::new(&database, Vec::new(), 0, 0, 0);
        database
    }

    fn files(&self) -> RwLockReadGuard<'_, FileTable> {
        self.files.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn files_mut(&self) -> RwLockWriteGuard<'_, FileTable> {
        self.files.write().unwrap_or_else(PoisonError::into_inner)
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
        let known = self.files().by_path.get(path).copied();
        known.unwrap_or_else(|| {
            let name = self.disk.name(path);
            let FileTable { by_path, by_name, by_id } = &mut *self.files_mut();
            let file = *by_name.entry(name.clone()).or_insert_with(|| {
                // Open or not, files are equally durable. Otherwise opening a library would expand its importers again.
                let file = File::new(self, FileId(by_id.len() as u32), name, None, false, 0);
                by_id.push(file);
                file
            });
            *by_path.entry(path.to_owned()).or_insert(file)
        })
    }

    fn file(&self, id: FileId) -> File {
        self.files().by_id[id.0 as usize]
    }

    fn unit_key(&self, id: UnitId) -> UnitKey {
        let known = self.units.read().unwrap_or_else(PoisonError::into_inner).get(&id).copied();
        known.unwrap_or_else(|| {
            *self
                .units
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .entry(id)
                .or_insert_with(|| UnitKey::new(self, id))
        })
    }

    fn readings(&self) -> &Readings {
        &self.readings
    }

    fn fork(&self) -> Snapshot {
        Snapshot { db: self.clone() }
    }

    fn analyses(&self) -> &Analyses {
        &self.analyses
    }

    fn kept_units(&self) -> &KeptUnits {
        &self.kept_units
    }

    fn slices(&self) -> &Slices {
        &self.slices
    }
}
