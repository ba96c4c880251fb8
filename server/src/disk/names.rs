//! One name for a file, however it is reached: through a link, or in another letter case or normal form.

use std::path::{Path, PathBuf};

use dashmap::DashMap;
use dunce::canonicalize;
use schemeflow_analysis::folded_file_name;

#[derive(Default)]
pub(super) struct PathNames {
    by_real_path: DashMap<PathBuf, PathBuf>,
    /// The paths that pass a link or are in another case, and where each led.
    aliases: DashMap<PathBuf, PathBuf>,
    real_roots: DashMap<PathBuf, PathBuf>,
}

/// Where the path leads, as far as it exists.
fn real_path(path: &Path) -> PathBuf {
    let through = |known: &Path| Some(canonicalize(known).ok()?.join(path.strip_prefix(known).ok()?));
    path.ancestors().find_map(through).map_or_else(|| path.to_owned(), |real| real.components().collect())
}

/// On Linux, only looking can tell that a folder ignores case. Elsewhere the real path has the true case.
#[cfg(unix)]
fn ignores_case(real: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let Some(name) = real.file_name().and_then(|name| name.to_str()) else { return false };
    let flipped = if name == name.to_uppercase() { name.to_lowercase() } else { name.to_uppercase() };
    let identity = |path: &Path| path.symlink_metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
    flipped != name && identity(&real.with_file_name(flipped)).is_some_and(|other| Some(other) == identity(real))
}

#[cfg(not(unix))]
fn ignores_case(_: &Path) -> bool {
    false
}

impl PathNames {
    /// Under one of `roots`, the path from there that passes no link. Otherwise the first spelling that was met.
    pub(super) fn of(&self, path: &Path, roots: impl FnOnce() -> Vec<PathBuf>) -> PathBuf {
        if !path.is_absolute() {
            return path.to_owned();
        }
        let real = real_path(path);
        let key = if ignores_case(&real) { folded_file_name(real.as_os_str()).into() } else { real.clone() };
        let first = || {
            let below = |root: &PathBuf| Some(root.join(real.strip_prefix(self.real_root(root)).ok()?));
            roots().iter().find_map(below).map_or_else(|| path.to_owned(), |name| name.components().collect())
        };
        let known = self.by_real_path.get(&key).map(|name| name.clone());
        let name = known.unwrap_or_else(|| {
            let name = first();
            self.by_real_path.entry(key).or_insert(name).clone()
        });
        if name != path || real != path {
            self.aliases.insert(path.to_owned(), real);
        }
        name
    }

    fn real_root(&self, root: &Path) -> PathBuf {
        self.real_roots.entry(root.to_owned()).or_insert_with(|| real_path(root)).clone()
    }

    /// Whether a path that was named now leads somewhere else.
    pub(super) fn is_redirected(&self, path: &Path) -> bool {
        match self.aliases.get(path) {
            Some(real) => *real != real_path(path),
            None => self.by_real_path.contains_key(path) && real_path(path) != path,
        }
    }

    pub(super) fn redirected(&self) -> Option<PathBuf> {
        let aliases: Vec<PathBuf> = self.aliases.iter().map(|entry| entry.key().clone()).collect();
        aliases.into_iter().find(|path| self.is_redirected(path))
    }

    /// Keeps only the names that still lead to their files.
    pub(super) fn forget_redirected(&self) {
        self.by_real_path.retain(|real, name| {
            self.aliases.get(name.as_path()).map_or(real.clone(), |it| it.clone()) == real_path(name)
        });
        self.aliases.clear();
        self.real_roots.clear();
    }
}
