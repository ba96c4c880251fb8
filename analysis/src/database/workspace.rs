//! A project's files, and the index of what they define and import.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use tracing::debug_span;

use super::installed::is_installed;
use super::prefetch::prefetch;
use super::search::candidates;
use super::source::{forms, glimpse};
use super::{Db, File, Project, Surroundings};
use crate::expand::Outsiders;
use crate::source_map::FileId;
use crate::worlds::header::{Header, header as header_of};

/// A file in which no list starts with one of these has an empty header, and is indexed without being parsed.
const HEADER_WORDS: [&str; 11] = [
    "define-library",
    "library",
    "define-module",
    "import",
    "include",
    "load",
    "use",
    "require",
    "module",
    "@",
    "resolve-",
];

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Index {
    pub(crate) libraries: FxHashMap<Vec<SmolStr>, Vec<FileId>>,
    /// The files that may import each library.
    pub(super) importers: FxHashMap<Vec<SmolStr>, Vec<FileId>>,
    /// The files that require each module by its path.
    pub(super) requirers: FxHashMap<FileId, Vec<FileId>>,
    private_uses: FxHashMap<Vec<SmolStr>, Vec<SmolStr>>,
    reflected: FxHashSet<Vec<SmolStr>>,
    pub(super) assigned: FxHashSet<SmolStr>,
    rebound: FxHashSet<SmolStr>,
    extended: FxHashSet<SmolStr>,
}

#[salsa::tracked]
pub(crate) fn project(db: &dyn Db, file: File) -> Project {
    Surroundings::get(db).projects(db);
    db.disk().project(file.path(db))
}

#[salsa::tracked]
pub(super) fn outsiders(db: &dyn Db, file: File) -> Arc<Outsiders> {
    let indexes: Vec<&Index> = neighbourhood(db, file).iter().map(|&folder| index(db, folder)).collect();
    let modules = || header(db, file).libraries.iter().map(|(name, _)| name);
    let own = |list: fn(&Index) -> &FxHashSet<SmolStr>| {
        let sets: Vec<_> = indexes.iter().map(|index| list(index)).filter(|set| !set.is_empty()).collect();
        let symbols = sets.first().into_iter().flat_map(|_| forms(db, file).symbols());
        sorted(symbols.filter(|name| sets.iter().any(|set| set.contains(*name))))
    };
    Arc::new(Outsiders {
        private_uses: sorted(
            modules().flat_map(|name| indexes.iter().filter_map(|it| it.private_uses.get(name))).flatten(),
        ),
        assigned: own(|index| &index.assigned),
        reflect: modules().any(|name| indexes.iter().any(|index| index.reflected.contains(name))),
        share_module: modules()
            .any(|name| indexes.iter().any(|it| it.libraries.get(name).is_some_and(|all| all.len() > 1))),
        rebound: own(|index| &index.rebound),
        // A run has only the files that it loads, and stops at the form that extends one.
        extended: if project(db, file).is_run { Vec::new() } else { own(|index| &index.extended) },
    })
}

fn sorted<'n>(names: impl Iterator<Item = &'n SmolStr>) -> Vec<SmolStr> {
    let mut names: Vec<SmolStr> = names.cloned().collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// The project's root, then its library paths.
#[salsa::tracked(returns(deref))]
pub(crate) fn search_path(db: &dyn Db, file: File) -> Vec<File> {
    let project = project(db, file);
    Surroundings::get(db).names(db);
    project.root.iter().chain(&project.library_paths).map(|folder| db.file_at(folder)).collect()
}

/// Where a file's users may be: its search path, then the roots of the open files whose search paths lead to it.
#[salsa::tracked(returns(deref))]
pub(crate) fn neighbourhood(db: &dyn Db, file: File) -> Vec<File> {
    let own = search_path(db, file);
    if is_installed(db, file) {
        return Vec::new();
    }
    let covers = |folders: &[File], file: File| folders.iter().any(|folder| file.path(db).starts_with(folder.path(db)));
    let theirs = Surroundings::get(db).open_files(db).iter().map(|&open| search_path(db, open));
    let roots = theirs.filter(|folders| covers(folders, file)).filter_map(|folders| folders.first().copied());
    let mut others: Vec<File> = roots.filter(|&root| !covers(own, root)).collect();
    others.sort_by_key(|root| root.path(db));
    others.dedup();
    [own, &others].concat()
}

/// The Scheme files under a folder, saved or not, in order of path.
#[salsa::tracked(returns(deref))]
pub(crate) fn listing(db: &dyn Db, folder: File) -> Vec<File> {
    let surroundings = Surroundings::get(db);
    surroundings.listings(db);
    let saved = db.disk().list(folder.path(db), &|| db.unwind_if_revision_cancelled());
    let open =
        surroundings.open_files(db).iter().map(|file| file.path(db)).filter(|path| path.starts_with(folder.path(db)));
    let mut files: Vec<File> = saved.iter().map(PathBuf::as_path).chain(open).map(|path| db.file_at(path)).collect();
    files.sort_by_key(|file| file.path(db));
    files.dedup();
    files
}

#[salsa::tracked(returns(copy))]
pub(crate) fn has_native_code(db: &dyn Db, file: File) -> bool {
    Surroundings::get(db).listings(db);
    let root = project(db, file).root.as_ref();
    root.is_some_and(|root| db.disk().has_native_code(root, &|| db.unwind_if_revision_cancelled()))
}

#[salsa::tracked]
pub(crate) fn header(db: &dyn Db, file: File) -> Arc<Header> {
    if file.is_open(db) {
        return header_of(forms(db, file)).into();
    }
    let text = glimpse(db, file).filter(|text| may_have_header(text));
    text.map(|text| header_of(&db.readings().glimpse(&text))).unwrap_or_default().into()
}

fn may_have_header(text: &str) -> bool {
    let bytes = text.as_bytes();
    (0..bytes.len()).filter(|&at| matches!(bytes[at], b'(' | b'[')).any(|at| {
        let rest = bytes[at + 1..].trim_ascii_start();
        let starts_with =
            |word: &str| rest.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word.as_bytes()));
        HEADER_WORDS.into_iter().any(starts_with)
    })
}

#[salsa::tracked]
pub(crate) fn index(db: &dyn Db, folder: File) -> Index {
    let _timed = debug_span!("index").entered();
    let mut index = Index::default();
    prefetch(db, listing(db, folder), |db, file| _ = header(db, file));
    for &file in listing(db, folder) {
        let header = header(db, file);
        for (name, _) in &header.libraries {
            index.libraries.entry(name.clone()).or_default().push(file.id(db));
        }
        for name in &header.imports {
            index.importers.entry(name.clone()).or_default().push(file.id(db));
        }
        for required in header.requires.iter().flat_map(|path| candidates(db, file, path)) {
            index.requirers.entry(required.id(db)).or_default().push(file.id(db));
        }
        for (module, name) in &header.private_uses {
            index.private_uses.entry(module.clone()).or_default().push(name.clone());
        }
        // A module that asks for itself can already do all that it likes with its own names.
        let is_own = |name: &&Vec<SmolStr>| header.library(name).is_some();
        index.reflected.extend(header.reflected.iter().filter(|name| !is_own(name)).cloned());
        index.assigned.extend(header.assigns.iter().cloned());
        index.rebound.extend(header.rebinds.iter().cloned());
        index.extended.extend(header.extends.iter().cloned());
    }
    index
}
