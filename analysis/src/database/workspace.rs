//! How files find each other: libraries by name, and included files by their includers.
//!
//! A library is first looked for at the path that its name spells. Only when that fails, or when a file may be
//! part of another, are the headers of a whole folder read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::{Datum, NodeId};
use smol_str::SmolStr;

use super::presence::find;
use super::source::{forms, glimpse};
use super::{Db, File, Project, World, normalize};
use crate::expand::{self, Header, UnitId};
use crate::implementations::Implementation;
use crate::source_map::FileId;

const LIBRARY_EXTENSIONS: [&str; 4] = ["sld", "sls", "scm", "ss"];

/// A file in which no list starts with one of these has an empty header, and is indexed without being parsed.
const HEADER_WORDS: [&str; 10] =
    ["define-library", "library", "define-module", "import", "include", "load", "use", "require", "module", "@"];

/// A file that starts with one of these says for itself what it can see.
const OPENING_WORDS: [&str; 4] = ["import", "define-library", "library", "define-module"];

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Index {
    pub(crate) libraries: FxHashMap<Vec<SmolStr>, Vec<FileId>>,
    /// The files that may import each library.
    pub(super) importers: FxHashMap<Vec<SmolStr>, Vec<FileId>>,
    includers: FxHashMap<FileId, Vec<FileId>>,
    /// The files that require each module by its path.
    pub(super) requirers: FxHashMap<FileId, Vec<FileId>>,
    private_uses: FxHashMap<Vec<SmolStr>, Vec<SmolStr>>,
}

#[salsa::tracked]
pub(crate) fn project(db: &dyn Db, file: File) -> Project {
    World::get(db).projects(db);
    db.disk().project(file.path(db))
}

#[salsa::tracked(returns(copy))]
pub(super) fn implementation(db: &dyn Db, file: File) -> Option<Implementation> {
    expand::implementation_of(forms(db, file), project(db, file).implementation)
}

#[salsa::tracked]
pub(super) fn private_uses(db: &dyn Db, file: File) -> Arc<[SmolStr]> {
    let used =
        |name| neighbourhood(db, file).iter().filter_map(move |&folder| index(db, folder).private_uses.get(name));
    let mut names: Vec<SmolStr> =
        header(db, file).libraries.iter().flat_map(|(name, _)| used(name)).flatten().cloned().collect();
    names.sort();
    names.dedup();
    names.into()
}

/// The project's root, then its library paths.
#[salsa::tracked(returns(deref))]
pub(crate) fn search_path(db: &dyn Db, file: File) -> Vec<File> {
    let project = project(db, file);
    World::get(db).names(db);
    project.root.iter().chain(&project.library_paths).map(|folder| db.file_at(folder)).collect()
}

/// Where a file's users may be: its search path, then the roots of the open files whose search paths lead to it.
#[salsa::tracked(returns(deref))]
pub(crate) fn neighbourhood(db: &dyn Db, file: File) -> Vec<File> {
    let own = search_path(db, file);
    let covers = |folders: &[File], file: File| folders.iter().any(|folder| file.path(db).starts_with(folder.path(db)));
    let theirs = World::get(db).open_files(db).iter().map(|&open| search_path(db, open));
    let roots = theirs.filter(|folders| covers(folders, file)).filter_map(|folders| folders.first().copied());
    let mut others: Vec<File> = roots.filter(|&root| !covers(own, root)).collect();
    others.sort_by_key(|root| root.path(db));
    others.dedup();
    [own, &others].concat()
}

/// The Scheme files under a folder, saved or not, in order of path.
#[salsa::tracked(returns(deref))]
pub(crate) fn listing(db: &dyn Db, folder: File) -> Vec<File> {
    let world = World::get(db);
    world.listings(db);
    let saved = db.disk().list(folder.path(db), &|| db.unwind_if_revision_cancelled());
    let open = world.open_files(db).iter().map(|file| file.path(db)).filter(|path| path.starts_with(folder.path(db)));
    let mut files: Vec<File> = saved.iter().map(PathBuf::as_path).chain(open).map(|path| db.file_at(path)).collect();
    files.sort_by_key(|file| file.path(db));
    files.dedup();
    files
}

#[salsa::tracked]
pub(crate) fn header(db: &dyn Db, file: File) -> Header {
    if file.is_open(db) {
        return expand::header(forms(db, file));
    }
    let text = glimpse(db, file).filter(|text| may_have_header(text)).unwrap_or_default();
    expand::header(&schemeflow_syntax::read(&schemeflow_syntax::parse(&text)).0)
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
    let mut index = Index::default();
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
        for included in header.includes.iter().flat_map(|path| candidates(db, file, path)) {
            index.includers.entry(included.id(db)).or_default().push(file.id(db));
        }
    }
    index
}

/// Where the `path` of an `include` or `load` may lead, best first.
pub(super) fn candidates(db: &dyn Db, from: File, path: &str) -> Vec<File> {
    let beside = from.path(db).parent().filter(|folder| folder.is_absolute());
    let folders = beside.into_iter().chain(search_path(db, from).iter().map(|folder| folder.path(db)));
    let found = folders.flat_map(|folder| {
        let path = normalize(&folder.join(path));
        let completed = path.extension().is_none().then(|| path.with_extension("scm"));
        std::iter::once(path).chain(completed).filter_map(|path| find(db, folder, &path))
    });
    found.collect()
}

/// The library with this name: the nearest, if there are several.
pub(super) fn library(db: &dyn Db, from: File, name: &[SmolStr]) -> Option<UnitId> {
    let defined_in = |file: File| Some(UnitId { file: file.id(db), library: header(db, file).library(name)? });
    if let Some(own) = defined_in(from) {
        return Some(own);
    }
    let search_path = search_path(db, from);
    let enclosing = from.path(db).ancestors().skip(1).filter(|folder| folder.is_absolute());
    let within_project = |folder: &&Path| project(db, from).root.as_ref().is_some_and(|root| folder.starts_with(root));
    let folders = enclosing.take_while(within_project).chain(search_path.iter().map(|folder| folder.path(db)));
    let (last, above) = name.split_last()?;
    let spelled = |folder: &Path| {
        let home = find(db, folder, &normalize(&folder.join(above.join("/"))))?.path(db);
        let paths =
            LIBRARY_EXTENSIONS.into_iter().map(|extension| normalize(&home.join(format!("{last}.{extension}"))));
        paths.filter_map(|path| find(db, home, &path)).find_map(defined_in)
    };
    let by_convention = { folders }.find_map(spelled);
    by_convention.or_else(|| {
        let definers = search_path.iter().find_map(|&folder| index(db, folder).libraries.get(name))?;
        let nearness = |file: &File| file.path(db).iter().zip(from.path(db)).take_while(|(a, b)| a == b).count();
        defined_in(definers.iter().rev().map(|&id| db.file(id)).max_by_key(nearness)?)
    })
}

#[salsa::tracked(returns(copy))]
fn stands_alone(db: &dyn Db, file: File) -> bool {
    let forms = forms(db, file);
    let starts_with = |form: &NodeId, words: &[&str]| {
        let Datum::List(items) = forms.get(*form) else { return false };
        matches!(items.first().map(|&head| forms.get(head)), Some(Datum::Symbol(word)) if words.contains(&word.as_str()))
    };
    // Imports beside exports are a library's declarations, kept in a file of their own.
    let is_declarations = || forms.top_level().iter().any(|form| starts_with(form, &["export"]));
    let opens = |words| forms.top_level().first().is_some_and(|first| starts_with(first, words));
    forms.lang().is_some() || opens(&OPENING_WORDS) && !(opens(&["import"]) && is_declarations())
}

pub(super) fn includers(db: &dyn Db, file: File) -> impl Iterator<Item = File> {
    let has_root = file.path(db).is_absolute() && !stands_alone(db, file) && project(db, file).root.is_some();
    let ids = has_root.then(|| index(db, search_path(db, file)[0]).includers.get(&file.id(db))).flatten();
    ids.into_iter().flatten().map(|&id| db.file(id))
}

#[salsa::tracked(returns(copy))]
pub(super) fn is_included(db: &dyn Db, file: File) -> bool {
    includers(db, file).any(|includer| includer != file)
}
