//! Gathers a project's evidence, and keeps each file's world.
//!
//! The decision is made again when any file's evidence changes, which is linear in the project. A unit reads only its
//! own `world`, which then comes out equal for nearly all.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use tracing::debug_span;

use super::installed::is_installed;
use super::prefetch::prefetch;
use super::source::{forms, glimpse, glimpse_forms};
use super::workspace::{self, index, listing, project, search_path};
use super::{Db, File, Surroundings, search};
use crate::expand::VOCABULARY;
use crate::source_map::FileId;
use crate::worlds::header::{Header, header};
use crate::worlds::{self, Evidence, FileKind, Note, ProjectFile, Stated, World, Worlds, Writing};

/// A larger file is not taken for a Makefile or a list.
const MAX_NOTE_BYTES: usize = 256 << 10;

#[derive(Debug, Default, PartialEq, Eq)]
struct Decision {
    worlds: Worlds,
    includers: FxHashMap<FileId, Vec<FileId>>,
}

#[salsa::tracked]
fn own_evidence(db: &dyn Db, file: File) -> Evidence {
    worlds::evidence(forms(db, file))
}

#[salsa::tracked]
fn brief_evidence(db: &dyn Db, file: File) -> Option<Evidence> {
    worlds::brief_evidence(forms(db, file))
}

#[salsa::tracked]
pub(super) fn writing(db: &dyn Db, file: File) -> Writing {
    brief_evidence(db, file).as_ref().unwrap_or_else(|| own_evidence(db, file)).writing.clone()
}

/// A file's evidence, and the paths of its parts. The data of a closed file are not kept.
#[salsa::tracked]
pub(super) fn survey(db: &dyn Db, file: File) -> (Evidence, Vec<String>) {
    if file.is_open(db) {
        return (own_evidence(db, file).clone(), workspace::header(db, file).includes.clone());
    }
    let forms = glimpse_forms(db, file);
    (worlds::evidence(&forms), header(&forms).includes)
}

/// The files that those paths lead to, and the paths that lead to none.
#[salsa::tracked]
pub(super) fn parts(db: &dyn Db, file: File) -> (Vec<FileId>, Vec<String>) {
    let (mut found, mut lost) = (Vec::new(), Vec::new());
    for path in &survey(db, file).1 {
        match search::file(db, file, path) {
            Some(part) => found.push(part.id(db)),
            None => lost.push(path.clone()),
        }
    }
    // One form may give several paths to try.
    let is_found =
        |path: &String| found.iter().any(|&id| db.file(id).path(db).file_name() == Path::new(path).file_name());
    lost.retain(|path| !is_found(path));
    (found, lost)
}

#[salsa::tracked(returns(deref))]
pub(super) fn notes(db: &dyn Db, folder: File) -> Vec<(PathBuf, Note)> {
    Surroundings::get(db).listings(db);
    let paths = db.disk().build_files(folder.path(db), &|| db.unwind_if_revision_cancelled());
    let note = |path: &PathBuf| {
        let text = glimpse(db, db.file_at(path)).filter(|text| text.len() <= MAX_NOTE_BYTES)?;
        Some((path.clone(), worlds::note(path, &text)))
    };
    paths.iter().filter_map(note).collect()
}

fn stated(db: &dyn Db, file: File) -> Stated<'_> {
    let project = project(db, file);
    Stated { implementation: project.implementation, globals: &project.globals, sets: &project.loaded_with }
}

fn entry(db: &dyn Db, file: File) -> ProjectFile<'_> {
    let (parts, lost) = parts(db, file);
    let (evidence, stated) = (&survey(db, file).0, stated(db, file));
    ProjectFile { id: file.id(db), path: file.path(db), evidence, stated, parts, lost }
}

#[salsa::tracked]
fn decision(db: &dyn Db, folder: File) -> Decision {
    let _timed = debug_span!("worlds").entered();
    // A folder with settings of its own is another project.
    let is_own = |file: &&File| project(db, **file).root.as_ref().is_none_or(|root| folder.path(db).starts_with(root));
    let files: Vec<File> = listing(db, folder).iter().filter(is_own).copied().collect();
    prefetch(db, &files, |db, file| _ = survey(db, file));
    let entries: Vec<ProjectFile> = files.into_iter().map(|file| entry(db, file)).collect();
    let mut includers: FxHashMap<FileId, Vec<FileId>> = FxHashMap::default();
    for entry in &entries {
        entry.parts.iter().for_each(|&part| includers.entry(part).or_default().push(entry.id));
    }
    let notes: Vec<(&Path, &Note)> = notes(db, folder).iter().map(|(path, note)| (path.as_path(), note)).collect();
    Decision { worlds: worlds::decide(&entries, &notes, VOCABULARY), includers }
}

/// Its project's. For a file that the project leaves out, then its folder's.
fn decisions(db: &dyn Db, file: File) -> impl Iterator<Item = &Decision> {
    let has_root = file.path(db).is_absolute() && project(db, file).root.is_some();
    let folders = has_root.then(|| [Some(search_path(db, file)[0]), file.path(db).parent().map(|it| db.file_at(it))]);
    folders.into_iter().flatten().flatten().map(|folder| decision(db, folder))
}

#[salsa::tracked]
pub(crate) fn world(db: &dyn Db, file: File) -> Arc<World> {
    // The world of every module in a cycle is asked for, and the data of few.
    let is_closed_module = !file.is_open(db) && workspace::header(db, file).libraries.iter().any(|it| it.1.is_none());
    let stated = stated(db, file);
    let brief = (!is_closed_module && stated.globals.is_empty()).then(|| brief_evidence(db, file).as_ref()).flatten();
    let evidence = if is_closed_module { &survey(db, file).0 } else { brief.unwrap_or_else(|| own_evidence(db, file)) };
    if project(db, file).is_run {
        return Arc::new(World::of_program(evidence, stated));
    }
    if is_installed(db, file) {
        let world = worlds::alone(evidence, stated).unwrap_or_else(|| World::of_program(evidence, stated));
        return Arc::new(World { is_installed: true, ..world });
    }
    let listed = || decisions(db, file).find_map(|decision| decision.worlds.get(&file.id(db))).cloned();
    worlds::alone(evidence, stated).map(Arc::new).or_else(listed).unwrap_or_else(|| {
        let mut world = worlds::decide(&[entry(db, file)], &[], VOCABULARY).into_values().next().unwrap_or_default();
        if let Some(includer) = includers(db, file).first() {
            let name = includer.path(db).file_name().unwrap_or_default().display();
            let World { kind, reason, knows_names, .. } = Arc::make_mut(&mut world);
            (*kind, *reason, *knows_names) = (FileKind::Fragment, format!("{name} includes or loads it"), false);
        }
        world
    })
}

/// The files that include this one, or load it at top level, under any `cond-expand` clause.
#[salsa::tracked(returns(deref))]
pub(super) fn includers(db: &dyn Db, file: File) -> Vec<File> {
    let may_be_part = writing(db, file).shape.may_be_part() && !project(db, file).is_run;
    let own = may_be_part.then(|| decisions(db, file).next()).flatten();
    let ids = own.and_then(|decision| decision.includers.get(&file.id(db)));
    ids.into_iter().flatten().map(|&id| db.file(id)).collect()
}

/// Whether a closed file shares no name with any other. Its data are not kept, so it may be a table of any size.
pub(crate) fn is_solitary(db: &dyn Db, file: File) -> bool {
    let is_apart = |decision: &Decision| {
        let world = decision.worlds.get(&file.id(db));
        world.is_some_and(|world| world.group.is_none()) && !decision.includers.contains_key(&file.id(db))
    };
    !file.is_open(db)
        && **workspace::header(db, file) == Header::default()
        && decisions(db, file).next().is_some_and(is_apart)
}

/// The files beside this one that define each name at top level, in order of path.
pub(crate) fn neighbours(db: &dyn Db, file: File) -> Option<&FxHashMap<SmolStr, Vec<File>>> {
    let folder = file.path(db).parent().filter(|folder| folder.is_absolute())?;
    Some(definers(db, db.file_at(folder), *search_path(db, file).first()?))
}

#[salsa::tracked]
fn definers(db: &dyn Db, folder: File, root: File) -> FxHashMap<SmolStr, Vec<File>> {
    let mut definers: FxHashMap<SmolStr, Vec<File>> = FxHashMap::default();
    for &file in listing(db, root).iter().filter(|file| file.path(db).parent() == Some(folder.path(db))) {
        survey(db, file).0.defines.iter().for_each(|name| definers.entry(name.clone()).or_default().push(file));
    }
    definers
}

/// Whether a file's project is itself a Scheme system, whose files have primitives that no library exports.
pub(crate) fn is_in_implementation(db: &dyn Db, file: File) -> bool {
    let base = ["scheme", "base"].map(SmolStr::new);
    search_path(db, file).first().is_some_and(|&root| index(db, root).libraries.contains_key(&base[..]))
}

/// Whether it only has a name like that of a Scheme file.
pub(crate) fn is_other_language(db: &dyn Db, file: File) -> bool {
    world(db, file).kind == crate::FileKind::Data && own_evidence(db, file).is_other_language
}

/// Whether some file of a file's project defines a name at top level.
pub(crate) fn is_defined_in_project(db: &dyn Db, file: File, name: &str) -> bool {
    let files = search_path(db, file).first().map_or(&[][..], |&root| listing(db, root));
    files.iter().any(|&file| survey(db, file).0.defines.binary_search_by(|it| it.as_str().cmp(name)).is_ok())
}
