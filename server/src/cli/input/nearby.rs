//! The disk as a run sees it. Files are found by the paths that name them, so a run lists a project only to find a
//! library that lies elsewhere. Of a large project it gets just the nearest part.

use std::collections::{BTreeSet, VecDeque};
use std::ffi::OsString;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::DashSet;
use schemeflow_analysis::{Disk, Project};

use crate::disk::{FileSystem, is_scheme};

/// The most files and folders that a run looks at in its project, and the most Scheme that it reads unasked.
const MAX_ENTRIES: usize = 2_000;
const MAX_BYTES: u64 = 1 << 20;

pub(super) struct Nearby {
    disk: Arc<FileSystem>,
    working_folder: PathBuf,
    read: DashSet<PathBuf>,
}

impl Nearby {
    pub(super) fn new(disk: Arc<FileSystem>, working_folder: PathBuf) -> Self {
        Self { disk, working_folder, read: DashSet::new() }
    }

    /// All of a library path is the user's choice, unless that is the project itself.
    fn is_library_path(&self, folder: &Path) -> bool {
        let project = self.disk.project(&self.working_folder.join("-"));
        project.library_paths.iter().any(|path| path == folder) && !self.working_folder.starts_with(folder)
    }
}

/// The Scheme files within the limits, level by level, and whether those are all.
fn nearest(root: &Path) -> (Vec<PathBuf>, bool) {
    let (mut files, mut folders) = (Vec::new(), VecDeque::from([root.to_owned()]));
    let (mut entries_left, mut bytes_left) = (MAX_ENTRIES, MAX_BYTES);
    while let Some(folder) = folders.pop_front() {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let mut entries: Vec<DirEntry> = entries.take(entries_left + 1).collect();
        let Some(left) = entries_left.checked_sub(entries.len()) else { return (files, false) };
        entries_left = left;
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_cached_key(DirEntry::file_name);
        for path in entries.iter().map(DirEntry::path) {
            match path.metadata() {
                Ok(metadata) if metadata.is_dir() => folders.push_back(path),
                Ok(metadata) if is_scheme(&path) => {
                    let Some(left) = bytes_left.checked_sub(metadata.len()) else { return (files, false) };
                    bytes_left = left;
                    files.push(path);
                }
                _ => {}
            }
        }
    }
    (files, true)
}

impl Disk for Nearby {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.disk.read(path).inspect(|_| _ = self.read.insert(path.to_owned()))
    }

    fn list(&self, folder: &Path, poll: &dyn Fn()) -> Arc<[PathBuf]> {
        let (near, is_all) = nearest(folder);
        if is_all || self.is_library_path(folder) {
            return self.disk.list(folder, poll);
        }
        // What the program's own files do to a module, as with `@@`, must still be seen.
        let own = self.read.iter().map(|path| path.clone()).filter(|path| path.starts_with(folder));
        BTreeSet::from_iter(near.into_iter().chain(own)).into_iter().collect()
    }

    fn project(&self, file: &Path) -> Project {
        self.disk.project(file)
    }

    fn name(&self, path: &Path) -> PathBuf {
        self.disk.name(path)
    }

    fn follow(&self, path: &Path) -> PathBuf {
        self.disk.follow(path)
    }

    fn entries(&self, folder: &Path) -> Option<Vec<OsString>> {
        self.disk.entries(folder)
    }
}
