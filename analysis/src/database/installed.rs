//! The libraries that are installed on this machine. Each is found by its name's path, and no folder is listed.

use smol_str::SmolStr;

use super::presence::find;
use super::source::is_readable;
use super::workspace::{header, project};
use super::{Db, File, Installation};
use crate::expand::{UnitId, standard_name};
use crate::implementations::{Catalogue, Home, Implementation, LIBRARY_EXTENSIONS};

#[salsa::tracked(returns(copy))]
pub(crate) fn is_installed(db: &dyn Db, file: File) -> bool {
    project(db, file).is_installed
}

#[salsa::tracked]
pub(super) fn all_installations(db: &dyn Db, from: File) -> Vec<Installation> {
    let project = project(db, from);
    if project.reads_installed { db.disk().installations(project.packages_root.as_deref()) } else { Vec::new() }
}

/// Those that an implementation looks in.
fn installations(db: &dyn Db, from: File, by: Option<Implementation>) -> impl Iterator<Item = &Installation> {
    all_installations(db, from).iter().filter(move |it| it.home.serves.contains(&by))
}

/// The library to import: one that we do not describe ourselves, or of which only the names are installed.
pub(super) fn imported(db: &dyn Db, from: File, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
    let has_only_names = Home::all().iter().any(|it| it.serves.contains(&by) && !it.compiled.is_empty());
    (has_only_names || !Catalogue::describes(&standard_name(name), by)).then(|| library(db, from, name, by))?
}

pub(crate) fn library(db: &dyn Db, from: File, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
    installations(db, from, by).find_map(|Installation { folder, home }| {
        (home.spellings)(name).into_iter().find_map(|spelling| {
            let at = |extension: &&str| {
                find(db, folder, &db.disk().follow(&folder.join(format!("{}.{extension}", spelling.join("/")))))
            };
            if !home.compiled.is_empty() {
                let file = home.compiled.iter().filter_map(at).find(|&it| is_readable(db, it))?;
                return Some(UnitId::top_level(file.id(db)));
            }
            let defined_in = |file: File| {
                let library = header(db, file).library(name).or_else(|| header(db, file).library(&spelling))?;
                Some(UnitId { file: file.id(db), library })
            };
            by.map_or(LIBRARY_EXTENSIONS, |own| own.description().extensions).iter().filter_map(at).find_map(defined_in)
        })
    })
}

/// The files that have the source of what a file gets from its implementation, and that we describe ourselves.
pub(crate) fn sources_of_builtins(db: &dyn Db, from: File, by: Option<Implementation>) -> Vec<File> {
    let imported = header(db, from).imports.iter().rev().filter_map(|name| library(db, from, name, by));
    let core = installations(db, from, by)
        .filter(|it| !it.home.core.is_empty())
        .filter_map(|it| find(db, &it.folder, &it.folder.join(it.home.core.join("/")).with_extension("scm")));
    let with_parts = |file: File| {
        let parts = header(db, file).includes.iter().filter_map(move |path| super::search::file(db, file, path));
        std::iter::once(file).chain(parts)
    };
    imported.map(|unit| db.file(unit.file)).flat_map(with_parts).chain(core).collect()
}
