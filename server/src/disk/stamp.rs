//! Noticing changes that no editor reports.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use dashmap::DashMap;

/// What changes when a file or folder does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp(Option<(Option<SystemTime>, u64)>);

impl Stamp {
    pub(super) fn of(path: &Path) -> Self {
        Self(path.metadata().ok().map(|metadata| (metadata.modified().ok(), metadata.len())))
    }
}

/// The paths that were read, or found missing, and how each was then.
#[derive(Default)]
pub(super) struct Stamps(DashMap<PathBuf, Stamp>);

impl Stamps {
    /// Call it before reading. The oldest stamp is kept, since the oldest reading may still be in use.
    pub(super) fn record(&self, path: &Path) {
        if !self.0.contains_key(path) {
            let stamp = Stamp::of(path);
            self.0.entry(path.to_owned()).or_insert(stamp);
        }
    }

    pub(super) fn forget(&self, path: &Path) {
        self.0.remove(path);
    }

    pub(super) fn changed(&self) -> Vec<PathBuf> {
        let recorded: Vec<(PathBuf, Stamp)> = self.0.iter().map(|entry| (entry.key().clone(), *entry)).collect();
        recorded.into_iter().filter(|(path, stamp)| Stamp::of(path) != *stamp).map(|(path, _)| path).collect()
    }
}
