//! Each library and top level, expanded by itself.
//!
//! A unit reads only the interfaces of its imports. An edit inside a procedure leaves those equal, so it ends here.

use std::sync::Arc;

use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::source::forms;
use super::{Db, UnitKey, absence, installed, search, workspace, worlds};
use crate::core::Program;
use crate::expand::evaluator::{Machine, Obstacle};
use crate::expand::{
    self, Absence, DeclaredImports, GlobalKey, Interface, Names, Outsiders, Piece, Renaming, Sources, Unit, UnitId,
    Units,
};
use crate::implementations::Implementation;
use crate::link::Outline;
use crate::source_map::FileId;
use crate::staging::sealed_machine;
use crate::worlds::{World, Writing};

/// Sets how many results of each large query are kept from one edit to the next, given the usual number.
pub(super) fn keep(db: &mut dyn Db, count: &dyn Fn(usize) -> usize) {
    expansion::set_lru_capacity(db, count(4_096));
    outline::set_lru_capacity(db, count(4_096));
    placed_names::set_lru_capacity(db, count(8));
}

#[salsa::tracked(no_eq, lru = 1)]
fn expansion(db: &dyn Db, key: UnitKey) -> Arc<Unit> {
    Arc::new(expand::expand(key.id(db), &Project(db), &Renaming::default(), &|| db.unwind_if_revision_cancelled()))
}

#[salsa::tracked]
fn interface(db: &dyn Db, key: UnitKey) -> Arc<Interface> {
    Arc::clone(&expansion(db, key).exported.interface)
}

/// A query of its own, so that an edit to another definition leaves alone the units whose macros call this one.
#[salsa::tracked]
fn piece(db: &dyn Db, unit: UnitKey, key: GlobalKey) -> Result<Arc<Piece>, Obstacle> {
    Piece::of(unit.id(db), expansion(db, unit), &key).map(Arc::new)
}

#[salsa::tracked]
fn declared_imports(db: &dyn Db, key: UnitKey) -> Arc<DeclaredImports> {
    expand::declared_imports(key.id(db), &Project(db), &|| db.unwind_if_revision_cancelled()).into()
}

#[salsa::tracked(no_eq, lru = 1)]
pub(super) fn outline(db: &dyn Db, key: UnitKey) -> Arc<Outline> {
    Arc::new(Outline::of(expansion(db, key)))
}

#[salsa::tracked(no_eq, lru = 1)]
fn placed_names(db: &dyn Db, key: UnitKey) -> Names {
    expansion(db, key).placed_names(&Project(db))
}

/// What a unit draws on, which most edits to it leave as it was.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Parts {
    /// Its own file, and those that it includes.
    pub(crate) files: Vec<FileId>,
    pub(crate) is_lenient: bool,
    pub(crate) imports: Vec<UnitId>,
    /// The libraries that a top level defines.
    pub(crate) libraries: Vec<UnitId>,
    pub(crate) is_module: bool,
}

#[salsa::tracked]
fn unit_parts(db: &dyn Db, key: UnitKey) -> Parts {
    let Unit { files, is_lenient, imports, libraries, is_module, .. } = &**expansion(db, key);
    Parts {
        files: files.clone(),
        is_lenient: *is_lenient,
        imports: imports.clone(),
        libraries: libraries.clone(),
        is_module: *is_module,
    }
}

pub(crate) fn parts(db: &dyn Db, id: UnitId) -> &Parts {
    unit_parts(db, db.unit_key(id))
}

pub(crate) fn names(db: &dyn Db, id: UnitId) -> &Names {
    placed_names(db, db.unit_key(id))
}

/// The top level of a root file, then its libraries.
pub(crate) fn of_root(db: &dyn Db, root: FileId) -> impl Iterator<Item = UnitId> {
    let top = UnitId::top_level(root);
    std::iter::once(top).chain(parts(db, top).libraries.iter().copied())
}

/// Those of [`of_root`] that other files can import.
pub(crate) fn importable(db: &dyn Db, root: FileId) -> impl Iterator<Item = UnitId> {
    of_root(db, root).filter(move |&unit| unit.library.is_some() || parts(db, unit).is_module)
}

/// The database as the expander and the linker see it.
pub(crate) struct Project<'db>(pub(crate) &'db dyn Db);

impl Units for Project<'_> {
    fn unit(&self, id: UnitId) -> Arc<Unit> {
        Arc::clone(expansion(self.0, self.0.unit_key(id)))
    }
}

impl Sources for Project<'_> {
    fn forms(&self, file: FileId) -> Arc<Forms> {
        forms(self.0, self.0.file(file)).clone()
    }

    fn library(&self, from: FileId, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
        search::library(self.0, self.0.file(from), name, by)
    }

    fn is_installed(&self, file: FileId) -> bool {
        installed::is_installed(self.0, self.0.file(file))
    }

    fn has_twins(&self, library: UnitId) -> bool {
        search::has_twins(self.0, self.0.file(library.file))
    }

    fn absent_library(&self, from: FileId, name: &[SmolStr]) -> Absence {
        let from = self.0.file(from);
        if workspace::project(self.0, from).is_run { Absence::Unknown } else { absence::of_library(self.0, from, name) }
    }

    fn file(&self, from: FileId, relative_path: &str) -> Option<FileId> {
        search::file(self.0, self.0.file(from), relative_path).map(|file| file.id(self.0))
    }

    fn absent_file(&self, from: FileId, relative_path: &str) -> Absence {
        let from = self.0.file(from);
        if workspace::project(self.0, from).is_run {
            Absence::Unknown
        } else {
            absence::of_file(self.0, from, relative_path)
        }
    }

    fn world(&self, file: FileId) -> Arc<World> {
        Arc::clone(worlds::world(self.0, self.0.file(file)))
    }

    fn writing(&self, file: FileId) -> Writing {
        worlds::writing(self.0, self.0.file(file)).clone()
    }

    fn outsiders(&self, file: FileId) -> Arc<Outsiders> {
        Arc::clone(workspace::outsiders(self.0, self.0.file(file)))
    }

    fn declared_imports(&self, library: UnitId) -> Arc<DeclaredImports> {
        Arc::clone(declared_imports(self.0, self.0.unit_key(library)))
    }

    fn interface(&self, library: UnitId) -> Arc<Interface> {
        Arc::clone(interface(self.0, self.0.unit_key(library)))
    }

    fn piece(&self, library: UnitId, key: &GlobalKey) -> Result<Arc<Piece>, Obstacle> {
        piece(self.0, self.0.unit_key(library), key.clone()).clone()
    }

    fn machine(&self, program: Program) -> Box<dyn Machine> {
        sealed_machine(program)
    }
}
