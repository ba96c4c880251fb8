//! Noticing changes that no editor reports.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

/// The coarsest clock of a file system. A file that was written more recently may change again and keep its stamp.
const TICK: Duration = Duration::from_secs(2);

/// What changes when a file or folder does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Stamp {
    modified: Option<SystemTime>,
    length: Option<u64>,
    /// A copy can be given the old time of modification, but not this one.
    status_changed: (i64, i64),
}

impl Stamp {
    pub(super) fn of(path: &Path) -> Self {
        let Ok(metadata) = path.metadata() else { return Self::default() };
        #[cfg(unix)]
        let status_changed = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let status_changed = (0, 0);
        Self { modified: metadata.modified().ok(), length: Some(metadata.len()), status_changed }
    }

    fn is_recent(self) -> bool {
        self.modified.is_some_and(|time| time.elapsed().is_ok_and(|age| age < TICK))
    }
}

fn digest(path: &Path) -> u64 {
    FxBuildHasher.hash_one(super::read::read_file(path).ok().map(|decoded| decoded.text))
}

/// The paths that were read, or found missing, and how each was then: its stamp, and if that was recent, its digest.
#[derive(Default)]
pub(super) struct Stamps(DashMap<PathBuf, (Stamp, Option<u64>)>);

impl Stamps {
    /// Call it before reading. The oldest stamp is kept, since the oldest reading may still be in use.
    pub(super) fn record(&self, path: &Path) {
        if !self.0.contains_key(path) {
            let stamp = Stamp::of(path);
            let digest = stamp.is_recent().then(|| digest(path));
            self.0.entry(path.to_owned()).or_insert((stamp, digest));
        }
    }

    pub(super) fn forget(&self, path: &Path) {
        self.0.remove(path);
    }

    pub(super) fn changed(&self) -> Vec<PathBuf> {
        let recorded: Vec<_> = self.0.iter().map(|entry| (entry.key().clone(), *entry)).collect();
        let has_changed = |(path, (stamp, known)): &(PathBuf, (Stamp, Option<u64>))| {
            let is_settled = !stamp.is_recent();
            let differs = Stamp::of(path) != *stamp || known.is_some_and(|known| known != digest(path));
            if known.is_some() && is_settled && !differs {
                self.0.alter(path, |_, (own, known)| (own, known.filter(|_| own != *stamp)));
            }
            differs
        };
        recorded.into_iter().filter(has_changed).map(|(path, _)| path).collect()
    }
}
