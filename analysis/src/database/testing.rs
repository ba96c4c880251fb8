//! A workspace in memory, for unit tests.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::{Database, Disk, Host, Project, Snapshot};
use crate::expand::UnitId;
use crate::{FileId, FilePosition};

/// Marks the cursor in a fixture's text.
const CURSOR: &str = "$0";

fn root() -> PathBuf {
    PathBuf::from(if cfg!(windows) { r"C:\project" } else { "/project" })
}

struct MemoryFiles(BTreeMap<PathBuf, Arc<str>>);

impl Disk for MemoryFiles {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.0.get(path).cloned().ok_or_else(|| "no such file".to_owned())
    }

    fn list(&self, folder: &Path, _: &dyn Fn()) -> Arc<[PathBuf]> {
        self.0.keys().filter(|path| path.starts_with(folder)).cloned().collect()
    }

    fn entries(&self, folder: &Path) -> Option<Vec<std::ffi::OsString>> {
        Some(self.0.keys().filter_map(|path| Some(path.strip_prefix(folder).ok()?.iter().next()?.to_owned())).collect())
    }

    fn project(&self, _: &Path) -> Project {
        Project { root: Some(root()), ..Project::default() }
    }
}

pub(crate) struct Fixture {
    pub(crate) host: Host,
    /// Where `$0` stood, or else the start of the first file.
    pub(crate) cursor: FilePosition,
    executed: Arc<Mutex<Vec<salsa::DatabaseKeyIndex>>>,
}

impl Fixture {
    /// One file, `main.scm`.
    pub(crate) fn new(text: &str) -> Self {
        Self::files(&[("main.scm", text)])
    }

    pub(crate) fn files(files: &[(&str, &str)]) -> Self {
        let executed: Arc<Mutex<Vec<_>>> = Arc::default();
        let log = executed.clone();
        let storage = salsa::Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                log.lock().unwrap().push(database_key);
            }
        })));
        let texts = files.iter().map(|(name, text)| (root().join(name), text.replace(CURSOR, "").into()));
        let host = Host::over(Database::new(Arc::new(MemoryFiles(texts.collect())), storage));
        let marked = files.iter().find_map(|(name, text)| Some((*name, text.find(CURSOR)?)));
        let (name, offset) = marked.unwrap_or((files[0].0, 0));
        let cursor = FilePosition { file: host.file(&root().join(name)), offset: (offset as u32).into() };
        Self { host, cursor, executed }
    }

    pub(crate) fn file(&self, name: &str) -> FileId {
        self.host.file(&root().join(name))
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        self.host.snapshot()
    }

    pub(crate) fn kept_analyses(&self) -> usize {
        self.host.db.analyses.len()
    }

    /// How many definitions a unit's last expansion copied, and how many it expanded.
    pub(crate) fn copied_and_expanded(&self, unit: UnitId) -> Option<(usize, usize)> {
        self.host.db.kept_units.reusable(unit).map(|(_, reusable)| reusable.counts())
    }

    /// The names of the queries that ran since the last call.
    pub(crate) fn executed(&self) -> Vec<String> {
        let keys = std::mem::take(&mut *self.executed.lock().unwrap());
        let name = |key: salsa::DatabaseKeyIndex| {
            salsa::Database::ingredient_debug_name(&self.host.db, key.ingredient_index()).into_owned()
        };
        keys.into_iter().map(name).collect()
    }
}
