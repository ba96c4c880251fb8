//! Whether a path leads anywhere. An input is never freed, so none is made for the names that a user types on the way
//! to an import: a lookup that fails depends on the folder that lacks the name.

use std::ffi::OsStr;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::{Db, File, Surroundings};

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Contents {
    /// In lower case. `None` if any name may be there.
    names: Option<FxHashSet<String>>,
    /// A name may have come to stand for another file.
    epoch: u64,
}

/// Editors make and delete such files all the time, and a change to the contents repeats every lookup.
fn is_scratch(name: &str) -> bool {
    name.starts_with(['.', '#']) || name.ends_with('~')
}

fn folded(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase()
}

impl Contents {
    /// In lower case.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().flatten().map(String::as_str)
    }

    pub(super) fn may_have(&self, name: &OsStr) -> bool {
        let name = folded(name);
        is_scratch(&name) || self.names.as_ref().is_none_or(|names| names.contains(&name))
    }
}

#[salsa::tracked]
pub(super) fn contents(db: &dyn Db, folder: File) -> Contents {
    let (surroundings, path) = (Surroundings::get(db), folder.path(db));
    folder.changes(db);
    let open =
        surroundings.open_files(db).iter().filter_map(|file| file.path(db).strip_prefix(path).ok()?.iter().next());
    let names = db.disk().entries(path).map(|saved| {
        saved.iter().map(|name| folded(name)).chain(open.map(folded)).filter(|name| !is_scratch(name)).collect()
    });
    Contents { names, epoch: surroundings.names(db) }
}

/// The file or folder at a normalised path, unless it is certainly missing. The search starts at `near`, or above it.
pub(super) fn find(db: &dyn Db, near: &Path, path: &Path) -> Option<File> {
    let Some(start) = near.ancestors().find(|folder| path.starts_with(folder)) else { return Some(db.file_at(path)) };
    path.strip_prefix(start).ok()?.iter().try_fold(db.file_at(start), |folder, name| {
        contents(db, folder).may_have(name).then(|| db.file_at(&folder.path(db).join(name)))
    })
}
