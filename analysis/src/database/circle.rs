//! The files that may run with a library, by their headers alone: nothing is expanded to find them.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smol_str::SmolStr;

use super::prefetch::prefetch;
use super::source::glimpse_forms;
use super::workspace::{header, index, listing, neighbourhood};
use super::worlds::{includers, parts, world};
use super::{Db, File, search};
use crate::source_map::FileId;
use crate::worlds::{self, Mentions};

type FileSet = IndexSet<File, FxBuildHasher>;

/// A root file's importers, however indirect, and all that they import.
#[derive(PartialEq, Eq)]
pub(super) struct Circle {
    /// Each root, with the files that it is made of.
    pub(super) roots: IndexMap<File, Vec<File>, FxBuildHasher>,
    /// Whether any of them imports the first, or includes it.
    pub(super) has_callers: bool,
}

#[salsa::tracked]
pub(super) fn mentions(db: &dyn Db, file: File) -> Mentions {
    worlds::mentions(&glimpse_forms(db, file))
}

#[salsa::tracked(returns(copy))]
fn evaluates(db: &dyn Db, file: File) -> bool {
    mentions(db, file).evaluates
}

/// The files under a folder that evaluate code which we cannot see, or import one that does.
#[salsa::tracked]
pub(super) fn evaluators(db: &dyn Db, folder: File) -> FxHashSet<FileId> {
    prefetch(db, listing(db, folder), |db, file| _ = mentions(db, file));
    let mut found: FileSet = listing(db, folder).iter().copied().filter(|&file| evaluates(db, file)).collect();
    let mut next = 0;
    while let Some(&file) = found.get_index(next) {
        next += 1;
        found.extend(outermost(db, file));
        found.extend(importing_files(db, &[folder], file, &|_| true));
    }
    found.into_iter().map(|file| file.id(db)).collect()
}

#[salsa::tracked(lru = 16)]
pub(super) fn circle(db: &dyn Db, root: File) -> Circle {
    let folders = neighbourhood(db, root);
    let mut roots: FileSet = outermost(db, root).into_iter().collect();
    let (mut next, mut has_callers) = (0, !roots.contains(&root));
    while let Some(&file) = roots.get_index(next) {
        next += 1;
        for importer in made_of(db, file).into_iter().flat_map(|it| importing_files(db, folders, it, &|_| true)) {
            roots.extend(outermost(db, importer));
            has_callers |= importer != root;
        }
    }
    let mut circle = Circle { roots: IndexMap::default(), has_callers };
    while let Some(&file) = roots.get_index(circle.roots.len()) {
        let files = made_of(db, file);
        for (part, header) in files.iter().map(|&part| (part, header(db, part))) {
            let definers = |name| folders.iter().filter_map(move |&folder| index(db, folder).libraries.get(name));
            roots.extend(header.imports.iter().flat_map(definers).flatten().map(|&id| db.file(id)));
            roots.extend(header.requires.iter().flat_map(|path| search::candidates(db, part, path)));
        }
        circle.roots.insert(file, files);
    }
    prefetch(db, &Vec::from_iter(circle.roots.values().flatten().copied()), |db, file| _ = mentions(db, file));
    circle
}

/// The files whose headers import those of a file's libraries whose names are wanted, or require it.
pub(super) fn importing_files(
    db: &dyn Db,
    folders: &[File],
    file: File,
    is_wanted: &dyn Fn(&[SmolStr]) -> bool,
) -> Vec<File> {
    let names = header(db, file).libraries.iter().map(|(name, _)| name).filter(|name| is_wanted(name));
    let indexes = || folders.iter().map(|&folder| index(db, folder));
    let importers = names.flat_map(|name| indexes().filter_map(move |index| index.importers.get(name)));
    let requirers = indexes().filter_map(|index| index.requirers.get(&file.id(db)));
    importers.chain(requirers).flatten().map(|&id| db.file(id)).collect()
}

/// The roots that a file may be part of. Unlike [`super::membership::roots`] it has no limit, and asks no expansion.
pub(super) fn outermost(db: &dyn Db, file: File) -> Vec<File> {
    let (mut seen, mut roots, mut next) = (FileSet::from_iter([file]), FileSet::default(), 0);
    while let Some(&file) = seen.get_index(next) {
        next += 1;
        let is_library = !header(db, file).libraries.is_empty();
        let outer = if is_library { &[] } else { includers(db, file) };
        let leader = (!is_library).then(|| world(db, file).leader()).flatten().map(|id| db.file(id));
        roots.extend(leader.or(outer.is_empty().then_some(file)));
        seen.extend(outer);
    }
    if roots.is_empty() { vec![file] } else { roots.into_iter().collect() }
}

/// A root, its group, and all that they may include.
fn made_of(db: &dyn Db, root: File) -> Vec<File> {
    let group = header(db, root).libraries.is_empty().then(|| world(db, root).group.as_ref()).flatten();
    let members = group.into_iter().flat_map(|group| &group.files).map(|&id| db.file(id));
    let (mut files, mut next) = (std::iter::once(root).chain(members).collect::<FileSet>(), 0);
    while let Some(&file) = files.get_index(next) {
        next += 1;
        if !header(db, file).includes.is_empty() {
            files.extend(parts(db, file).0.iter().map(|&id| db.file(id)));
        }
    }
    files.into_iter().collect()
}
