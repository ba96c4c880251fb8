//! How a file finds another: a library by its name, and an included file by its path.
//!
//! A library is first looked for at the path that its name spells. Only when that fails are the headers of a whole
//! folder read.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::installed::{self, all_installations, is_installed};
use super::presence::{contents, find, folded_file_name};
use super::source::is_readable;
use super::workspace::{header, index, project, search_path};
use super::{Db, File};
use crate::expand::{UnitId, is_built_in};
use crate::implementations::{Implementation, LIBRARY_EXTENSIONS};
use crate::worlds::header::LibraryName;

/// A file with more imports than this has them all looked for at once, and not again after each edit.
const MAX_FRESH_SEARCHES: usize = 32;

/// The file's folder and those above it in its project, then its search path.
fn folders(db: &dyn Db, from: File) -> impl Iterator<Item = &Path> {
    let root = project(db, from).root.as_deref();
    let enclosing = from.path(db).ancestors().skip(1).filter(|folder| folder.is_absolute()).enumerate();
    let within =
        enclosing.take_while(move |(depth, folder)| *depth == 0 || root.is_some_and(|it| folder.starts_with(it)));
    let installed = is_installed(db, from).then(|| all_installations(db, from)).into_iter().flatten();
    let paths = search_path(db, from).iter().map(|folder| folder.path(db));
    within.map(|(_, folder)| folder).chain(paths).chain(installed.map(|it| it.folder.as_path()))
}

/// Where the `path` of an `include` or `load` may lead, best first.
pub(super) fn candidates<'db>(db: &'db dyn Db, from: File, path: &'db str) -> impl Iterator<Item = File> + 'db {
    folders(db, from).flat_map(move |folder| {
        let path = db.disk().follow(&folder.join(path));
        let completed = |extension| path.extension().is_none().then(|| path.with_extension(extension));
        let paths: Vec<PathBuf> = [Some(path.clone()), completed("scm")].into_iter().flatten().collect();
        paths.into_iter().filter_map(move |path| find(db, folder, &path))
    })
}

pub(super) fn file(db: &dyn Db, from: File, path: &str) -> Option<File> {
    candidates(db, from, path).find(|&file| is_readable(db, file))
}

/// The library with this name: the project's, or else one that is installed.
pub(crate) fn library(db: &dyn Db, from: File, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
    let known =
        (header(db, from).imports.len() > MAX_FRESH_SEARCHES).then(|| imported(db, from, by).get(name).copied());
    known.flatten().unwrap_or_else(|| search(db, from, name, by))
}

#[salsa::tracked]
fn imported(db: &dyn Db, from: File, by: Option<Implementation>) -> FxHashMap<LibraryName, Option<UnitId>> {
    let names = header(db, from).imports.iter().filter(|name| !is_built_in(name));
    names.map(|name| (name.clone(), search(db, from, name, by))).collect()
}

fn search(db: &dyn Db, from: File, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
    let own = header(db, from).library(name).map(|library| UnitId { file: from.id(db), library });
    let of_project = || if is_installed(db, from) { None } else { in_project(db, from, name, by) };
    own.or_else(of_project).or_else(|| installed::imported(db, from, name, by))
}

/// The nearest, if there are several.
fn in_project(db: &dyn Db, from: File, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
    let defined_in = |file: File| Some(UnitId { file: file.id(db), library: header(db, file).library(name)? });
    let extensions = by.map_or(LIBRARY_EXTENSIONS, |own| own.description().extensions);
    let (last, above) = name.split_last()?;
    let spelled = |folder: &Path| {
        let home = find(db, folder, &db.disk().follow(&folder.join(above.join("/"))))?.path(db);
        let paths = extensions.iter().map(|extension| db.disk().follow(&home.join(format!("{last}.{extension}"))));
        paths.filter_map(|path| find(db, home, &path)).find_map(defined_in)
    };
    let added = added_folders(db, from);
    let by_convention = added.iter().map(PathBuf::as_path).chain(folders(db, from)).find_map(spelled);
    by_convention.or_else(|| {
        let definers = search_path(db, from).iter().find_map(|&folder| index(db, folder).libraries.get(name))?;
        let fitness = |file: &File| {
            let ending = file.path(db).file_name().and_then(|name| name.to_str()?.split_once('.')).map(|it| it.1);
            let rank = extensions.iter().rev().position(|extension| Some(*extension) == ending);
            (rank.is_some(), file.path(db).iter().zip(from.path(db)).take_while(|(a, b)| a == b).count(), rank)
        };
        defined_in(definers.iter().rev().map(|&id| db.file(id)).max_by_key(fitness)?)
    })
}

/// The folders that a file puts on its own load path. Whatever it computes is taken to be its folder, or the root.
fn added_folders(db: &dyn Db, from: File) -> Vec<PathBuf> {
    let starts = || from.path(db).parent().into_iter().chain(project(db, from).root.as_deref());
    let written = header(db, from).library_paths.iter().rev();
    let paths =
        written.flat_map(|path| starts().flat_map(move |it| [it.join(path), it.join(path.trim_start_matches('/'))]));
    paths.filter(|path| path.is_absolute()).map(|path| db.disk().follow(&path)).collect()
}

/// The names, up to their first dot, of a folder's files such as `compat.guile.sls`.
#[salsa::tracked]
fn twinned_names(db: &dyn Db, folder: File) -> FxHashSet<String> {
    let twin = |name: &str| {
        let (stem, rest) = name.split_once('.')?;
        (rest.ends_with(".sls") || rest.ends_with(".sld")).then(|| stem.to_owned())
    };
    contents(db, folder).names().filter_map(twin).collect()
}

pub(super) fn has_twins(db: &dyn Db, library: File) -> bool {
    let path = library.path(db);
    let stem = path.file_name().and_then(|name| name.to_str()?.split('.').next()).unwrap_or_default();
    let folder = path.parent().filter(|folder| folder.is_absolute());
    folder.is_some_and(|folder| twinned_names(db, db.file_at(folder)).contains(&folded_file_name(stem.as_ref())))
}
