//! Whether a path leads anywhere. An input is never freed, so none is made for the names that a user types on the way
//! to an import: a lookup that fails depends on the folder that lacks the name.

use std::ffi::OsStr;
use std::path::Path;

use rustc_hash::FxHashSet;
use schemeflow_syntax::fold_case;

use super::{Db, File, Surroundings};
use crate::worlds::paths::composed;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Contents {
    /// Folded. `None` if any name may be there.
    names: Option<FxHashSet<String>>,
    /// A name may have come to stand for another file.
    epoch: u64,
}

/// Editors make and delete such files all the time, and a change to the contents repeats every lookup.
fn is_scratch(name: &str) -> bool {
    name.starts_with(['.', '#']) || name.ends_with('~')
}

/// The same for all the spellings that some file system takes for one name: in any case and any normal form.
pub fn folded_file_name(name: &OsStr) -> String {
    composed(&fold_case(&composed(&name.to_string_lossy()))).into_owned()
}

impl Contents {
    /// Each is a [`folded_file_name`].
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().flatten().map(String::as_str)
    }

    pub(super) fn may_have(&self, name: &OsStr) -> bool {
        let name = folded_file_name(name);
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
        saved
            .iter()
            .map(|name| folded_file_name(name))
            .chain(open.map(folded_file_name))
            .filter(|name| !is_scratch(name))
            .collect()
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

#[cfg(test)]
mod tests {
    use std::ffi::OsString;
    use std::path::PathBuf;
    use std::sync::Arc;

    use super::*;
    use crate::{Code, Disk, Host, Project};

    const COMPOSED: &str = "caf\u{e9}";
    const DECOMPOSED: &str = "cafe\u{301}";

    /// Like those of macOS, it opens a file under either normal form, and lists the one that was stored.
    struct Lenient(Vec<(PathBuf, String)>);

    impl Lenient {
        fn stored(&self, path: &Path) -> Option<&(PathBuf, String)> {
            self.0.iter().find(|(own, _)| composed(own.to_str().unwrap()) == composed(path.to_str().unwrap()))
        }
    }

    impl Disk for Lenient {
        fn read(&self, path: &Path) -> Result<Arc<str>, String> {
            self.stored(path).map(|(_, text)| text.as_str().into()).ok_or_else(|| "no such file".to_owned())
        }

        fn list(&self, _: &Path, _: &dyn Fn()) -> Arc<[PathBuf]> {
            self.0.iter().map(|(path, _)| path.clone()).collect()
        }

        fn project(&self, file: &Path) -> Project {
            Project { root: file.parent().map(Path::to_owned), ..Project::default() }
        }

        fn name(&self, path: &Path) -> PathBuf {
            self.stored(path).map_or(path, |(own, _)| own).to_owned()
        }

        fn entries(&self, _: &Path) -> Option<Vec<OsString>> {
            self.0.iter().map(|(path, _)| path.file_name().map(OsStr::to_owned)).collect()
        }
    }

    #[test]
    fn a_file_is_found_under_the_other_normal_form() {
        let root = std::env::temp_dir();
        for (stored, written) in [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)] {
            for form in ["include", "load"] {
                let main = root.join("main.scm");
                let host = Host::new(Arc::new(Lenient(vec![
                    (root.join(format!("{stored}.scm")), "(define (brew) 1)".to_owned()),
                    (main.clone(), format!("({form} \"{written}.scm\") (brew 1)")),
                ])));
                let codes: Vec<_> = host.snapshot().diagnostics(host.file(&main)).iter().map(|it| it.code).collect();
                assert_eq!(codes, [Code::WrongArity], "{form} {written:?}");
            }
        }
    }
}
