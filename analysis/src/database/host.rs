//! The two handles on the database: one that changes it, and any number that ask it questions.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;

use salsa::{Database as _, Setter};

use super::kept_units::Audience;
use super::{Database, Db, Disk, Surroundings, membership, source, units};
use crate::source_map::FileId;

/// Closing a larger document frees the data of all files, since salsa cannot free those of one.
const LARGE_DOCUMENT_BYTES: usize = 1 << 20;

/// Owns the analysis. Each change cancels every [`Snapshot`] and waits until they are dropped.
pub struct Host {
    pub(super) db: Database,
}

/// The analysis at one moment. Ask it inside [`Snapshot::run`], on a thread with a stack of [`crate::STACK_BYTES`].
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) db: Database,
}

/// A question has no answer: the host is being changed, nobody waits for the answer any more, or it needed a result
/// that another thread gave up on. If that thread panicked, asking again meets the panic itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

/// Held by whoever waits for an answer.
pub struct Interest(salsa::CancellationToken);

impl Drop for Interest {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Host {
    pub fn new(disk: Arc<dyn Disk>) -> Self {
        Self::over(Database::new(disk, salsa::Storage::default()))
    }

    pub(super) fn over(db: Database) -> Self {
        let mut host = Self { db };
        host.keep(|usual| usual);
        host
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { db: self.db.clone() }
    }

    /// The id of the file at a normalised path. It is not read.
    pub fn file(&self, path: &Path) -> FileId {
        self.db.file_at(path).id(&self.db)
    }

    /// Gives the editor's text for a file, or with `None` hands it back to the disk.
    pub fn set_buffer(&mut self, id: FileId, text: Option<Arc<str>>) {
        let (file, surroundings, is_open) = (self.db.file(id), Surroundings::get(&self.db), text.is_some());
        let earlier = file.set_buffer(&mut self.db).to(text);
        if is_open {
            self.db.kept_units.set_audience(Audience::Editor);
        }
        if file.is_open(&self.db) != is_open {
            let others = surroundings.open_files(&self.db).iter().copied().filter(|&other| other != file);
            let open_files = others.chain(is_open.then_some(file)).collect();
            file.set_is_open(&mut self.db).to(is_open);
            surroundings.set_open_files(&mut self.db).to(open_files);
        }
        if !is_open {
            self.db.analyses.release(|root| !root.is_open(&self.db));
            self.db.kept_units.release(|unit| unit.file == id);
            self.db.slices.clear();
            self.db.readings.clear();
            if earlier.is_some_and(|text| text.len() > LARGE_DOCUMENT_BYTES) {
                self.evict_data();
            }
        }
    }

    /// The file or folder was written, made or deleted, which the folders around it may show.
    pub fn file_changed(&mut self, path: &Path) {
        let known: Vec<_> = {
            let files = self.db.files();
            path.ancestors()
                .flat_map(|path| [files.by_path.get(path), files.by_name.get(path)])
                .flatten()
                .copied()
                .collect()
        };
        for file in known {
            let changes = file.changes(&self.db);
            file.set_changes(&mut self.db).to(changes + 1);
        }
    }

    /// [`Disk::name`] may now answer differently.
    pub fn names_changed(&mut self) {
        let surroundings = Surroundings::get(&self.db);
        let changes = surroundings.names(&self.db);
        surroundings.set_names(&mut self.db).to(changes + 1);
        self.db.files_mut().by_path.clear();
        self.listings_changed();
    }

    /// [`Disk::list`] may now answer differently.
    pub fn listings_changed(&mut self) {
        let surroundings = Surroundings::get(&self.db);
        let changes = surroundings.listings(&self.db);
        surroundings.set_listings(&mut self.db).to(changes + 1);
    }

    /// [`Disk::project`] may now answer differently.
    pub fn projects_changed(&mut self) {
        let surroundings = Surroundings::get(&self.db);
        let changes = surroundings.projects(&self.db);
        surroundings.set_projects(&mut self.db).to(changes + 1);
    }

    /// For a command that will edit nothing, and ask for no completion.
    pub fn expect_batch(&mut self) {
        self.db.kept_units.set_audience(Audience::Batch);
    }

    /// For a command that is done with the files that it has asked about so far.
    pub fn move_on(&mut self) {
        self.db.kept_units.trim();
        self.trim();
    }

    /// Frees the large results of files not asked about lately. Every change does so too.
    pub fn trim(&mut self) {
        self.db.trigger_lru_eviction();
    }

    /// Frees the data and the expansions of all files. Each is made again when it is next needed.
    pub fn shed(&mut self) {
        self.db.analyses.release(|_| true);
        self.db.kept_units.release(|_| true);
        self.db.slices.clear();
        self.db.readings.clear();
        self.evict_data();
    }

    fn evict_data(&mut self) {
        // Salsa keeps at least the latest result of each query, so that is made an empty one.
        source::read_nothing(&self.db);
        self.keep(|_| 1);
        self.trim();
        self.keep(|usual| usual);
    }

    fn keep(&mut self, count: impl Fn(usize) -> usize) {
        source::keep(&mut self.db, &count);
        units::keep(&mut self.db, &count);
    }
}

impl Snapshot {
    pub fn run<T>(&self, question: impl FnOnce(&Self) -> T) -> Result<T, Cancelled> {
        salsa::Cancelled::catch(AssertUnwindSafe(|| question(self))).map_err(|_| Cancelled)
    }

    /// Frees the facts and the code of a file's programs. Its diagnostics are kept.
    pub fn release(&self, file: FileId) {
        let roots = membership::roots(&self.db, self.db.file(file));
        self.db.analyses.release(|root| roots.contains(&root));
        roots.iter().for_each(|root| units::release_program(&self.db, root.id(&self.db)));
    }

    /// Stops this snapshot's question when it is dropped.
    pub fn interest(&self) -> Interest {
        Interest(self.db.cancellation_token())
    }

    /// Unwinds to [`Self::run`] if the question is cancelled.
    pub fn poll(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}
