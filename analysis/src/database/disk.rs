//! What the analysis asks of the world outside it.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::{Code, Home, Implementation, MAX_FILE_BYTES, Settings, Severity};

/// Files are read on demand through this. Answers are remembered until the [`crate::Host`] hears of a change.
pub trait Disk: Send + Sync {
    /// The decoded text, or why there is none.
    fn read(&self, path: &Path) -> Result<Arc<str>, String>;

    /// The Scheme files under a project's root or a library path. `poll` unwinds if the answer is no longer wanted.
    fn list(&self, folder: &Path, poll: &dyn Fn()) -> Arc<[PathBuf]>;

    /// The Makefiles, manifests and lists there, which [`crate::is_build_file`] tells.
    fn build_files(&self, _folder: &Path, _poll: &dyn Fn()) -> Arc<[PathBuf]> {
        Arc::default()
    }

    /// Whether some file there [`crate::embeds_scheme`].
    fn has_native_code(&self, _folder: &Path, _poll: &dyn Fn()) -> bool {
        false
    }

    fn project(&self, file: &Path) -> Project;

    /// Those of the project at `root`, then the machine's. Finding them takes longer than a small file's analysis.
    fn installations(&self, _root: Option<&Path>) -> Vec<Installation> {
        Vec::new()
    }

    /// The one path that stands for every spelling of this file: through a link, or in another letter case.
    fn name(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    /// The path without `.` and `..`. After a link, `..` does not undo the step before it.
    fn follow(&self, path: &Path) -> PathBuf {
        normalize(path)
    }

    /// The names in a folder, of which there are none if it is missing. `None` if there is no telling.
    fn entries(&self, _folder: &Path) -> Option<Vec<OsString>> {
        None
    }
}

/// Where a file's libraries and includers are looked for, and how it is analysed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Project {
    /// `None` for a buffer that has no file, in an editor that has no folder.
    pub root: Option<PathBuf>,
    pub library_paths: Vec<PathBuf>,
    /// Whether a library that none of those has is looked for in [`Disk::installations`].
    pub reads_installed: bool,
    /// The file is in an installation. It is read, and never reported on or edited.
    pub is_installed: bool,
    /// The root of the project whose package manager's libraries it sees.
    pub packages_root: Option<PathBuf>,
    pub settings: Settings,
    /// What a file is written for, unless it shows that itself.
    pub implementation: Option<Implementation>,
    /// The file is about to be run, so it is a whole program whatever its neighbours are.
    pub is_run: bool,
    /// Patterns of the names that a host supplies.
    pub globals: Vec<String>,
    /// The numbers of the sets of files, each with one top level, that the file is in.
    pub loaded_with: Vec<usize>,
    /// What an arm that is only not exercised is reported as, if the user has said.
    pub not_exercised: Option<Severity>,
    /// `None` turns the code off.
    pub severities: Vec<(Code, Option<Severity>)>,
    /// How many operands stand before the body of each of these forms.
    pub indent: Vec<(String, usize)>,
}

/// A folder of installed libraries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Installation {
    pub folder: PathBuf,
    pub home: &'static Home,
}

/// Why a text longer than [`MAX_FILE_BYTES`] is not analysed.
pub fn too_large() -> String {
    format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)
}

/// The path without `.` and `..`. Links are not followed.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = normal.pop(),
            other => normal.push(other),
        }
    }
    normal
}
