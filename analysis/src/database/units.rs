//! Each library and top level, expanded by itself.
//!
//! A unit reads only the interfaces of its imports. An edit inside a procedure leaves those equal, so it ends here.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use schemeflow_syntax::Forms;
use smol_str::SmolStr;
use tracing::debug_span;
use tracing::field::Empty;

use super::kept_units::Audience;
use super::source::{forms, text};
use super::{Db, File, UnitKey, absence, installed, search, workspace, worlds};
use crate::core::Program;
use crate::expand::evaluator::{Obstacle, TransformerMachine};
use crate::expand::{
    self, Absence, DeclaredImports, GlobalKey, Interface, Names, Outsiders, Piece, Renaming, Reusable, Sources, Unit,
    UnitId, Units,
};
use crate::implementations::Implementation;
use crate::link::{Outline, Passive, Shelf};
use crate::source_map::FileId;
use crate::staging::sealed_machine;
use crate::worlds::header::Header;
use crate::worlds::{Look, World, Writing};

/// Sets how many results of each large query are kept from one edit to the next, given the usual number.
pub(super) fn keep(db: &mut dyn Db, count: &dyn Fn(usize) -> usize) {
    placed_names::set_lru_capacity(db, count(8));
}

/// What is small of a unit. The rest is in [`super::kept_units`], and is made again if it was dropped there.
struct UnitSummary {
    stamp: u64,
    /// The features that go by name need none.
    outline: Mutex<Option<Arc<Outline>>>,
    interface: Arc<Interface>,
    parts: UnitInputs,
}

/// Expands a unit and keeps it, under its own stamp or that of an equal expansion.
fn expand(db: &dyn Db, id: UnitId, stamp: Option<u64>) -> Arc<Unit> {
    let file = db.file(id.file);
    let timed = debug_span!("expand", file = %file.path(db).display(), copied = Empty, expanded = Empty).entered();
    let (kept, poll) = (db.kept_units(), || db.unwind_if_revision_cancelled());
    let (unit, reusable) = match kept.audience() {
        Audience::Editor if !installed::is_installed(db, file) => {
            let earlier = kept.reusable(id);
            expand::expand_again(id, &UnitProvider(db), earlier.as_ref().map(|(unit, it)| (&**unit, &**it)), &poll)
        }
        Audience::Batch => (expand::expand_for_batch(id, &UnitProvider(db), &poll), None),
        _ => (expand::expand(id, &UnitProvider(db), &Renaming::default(), &poll), None),
    };
    if let Some((copied, expanded)) = reusable.as_ref().map(Reusable::counts) {
        timed.record("copied", copied).record("expanded", expanded);
    }
    let unit = Arc::new(unit);
    kept.insert(id, stamp.unwrap_or(unit.stamp), &unit, reusable);
    unit
}

#[salsa::tracked(no_eq)]
fn expansion(db: &dyn Db, key: UnitKey) -> UnitSummary {
    let unit = expand(db, key.id(db), None);
    let Unit { files, is_lenient, imports, libraries, is_module, .. } = &*unit;
    let (files, imports, libraries) = (files.clone(), imports.clone(), libraries.clone());
    UnitSummary {
        stamp: unit.stamp,
        outline: Mutex::default(),
        interface: Arc::clone(&unit.exported.interface),
        parts: UnitInputs { files, imports, libraries, is_lenient: *is_lenient, is_module: *is_module },
    }
}

impl UnitSummary {
    fn outline(&self) -> MutexGuard<'_, Option<Arc<Outline>>> {
        self.outline.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn outline(db: &dyn Db, id: UnitId) -> Arc<Outline> {
    let expansion = expansion(db, db.unit_key(id));
    // No lock is held while the unit is fetched, since that may wait for another thread's query.
    let known = expansion.outline().clone();
    known.unwrap_or_else(|| {
        let made = Arc::new(Outline::of(id, expansion.stamp, &unit(db, id)));
        Arc::clone(expansion.outline().get_or_insert(made))
    })
}

#[salsa::tracked(returns(copy))]
fn passive(db: &dyn Db, key: UnitKey) -> Option<Passive> {
    let outline = outline(db, key.id(db));
    Passive::of(&outline, outline.imports.iter().map(|&import| passive(db, db.unit_key(import))))
}

/// Frees the code of a program, which no other file imports.
pub(super) fn release_program(db: &dyn Db, root: FileId) {
    let id = UnitId::top_level(root);
    let UnitInputs { files, is_module, libraries, .. } = parts(db, id);
    if !is_module && libraries.is_empty() {
        expansion(db, db.unit_key(id)).outline().take();
        // Each of its other files may still ask for it.
        if files.len() == 1 {
            db.kept_units().remove(id);
        }
    }
}

fn unit(db: &dyn Db, id: UnitId) -> Arc<Unit> {
    let stamp = expansion(db, db.unit_key(id)).stamp;
    db.kept_units().get(id, stamp).unwrap_or_else(|| expand(db, id, Some(stamp)))
}

#[salsa::tracked]
fn interface(db: &dyn Db, key: UnitKey) -> Arc<Interface> {
    Arc::clone(&expansion(db, key).interface)
}

/// A query of its own, so that an edit to another definition leaves alone the units whose macros call this one.
#[salsa::tracked]
fn piece(db: &dyn Db, home: UnitKey, key: GlobalKey) -> Result<Arc<Piece>, Obstacle> {
    Piece::of(home.id(db), &unit(db, home.id(db)), &key).map(Arc::new)
}

#[salsa::tracked]
fn declared_imports(db: &dyn Db, key: UnitKey) -> Arc<DeclaredImports> {
    expand::declared_imports(key.id(db), &UnitProvider(db), &|| db.unwind_if_revision_cancelled()).into()
}

#[salsa::tracked(returns(copy), cycle_result = in_cycle)]
fn leads_to_cycle(db: &dyn Db, key: UnitKey) -> bool {
    declared_imports(db, key).early.iter().any(|&import| leads_to_cycle(db, db.unit_key(import)))
}

fn in_cycle(_: &dyn Db, _: salsa::Id, _: UnitKey) -> bool {
    true
}

#[salsa::tracked]
fn look(db: &dyn Db, file: File) -> Arc<Look> {
    // Its ids must be those of the text that is kept, whatever the disk has by now.
    crate::worlds::look(&db.readings().glimpse(text(db, file).map_or("", |it| it))).into()
}

#[salsa::tracked(no_eq, lru = 1)]
fn placed_names(db: &dyn Db, key: UnitKey) -> Names {
    unit(db, key.id(db)).placed_names(&UnitProvider(db))
}

/// What a unit draws on, which most edits to it leave as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct UnitInputs {
    /// Its own file, and those that it includes.
    pub(crate) files: Vec<FileId>,
    pub(crate) is_lenient: bool,
    pub(crate) imports: Vec<UnitId>,
    /// The libraries that a top level defines.
    pub(crate) libraries: Vec<UnitId>,
    pub(crate) is_module: bool,
}

#[salsa::tracked]
fn unit_parts(db: &dyn Db, key: UnitKey) -> UnitInputs {
    expansion(db, key).parts.clone()
}

pub(crate) fn parts(db: &dyn Db, id: UnitId) -> &UnitInputs {
    unit_parts(db, db.unit_key(id))
}

/// The same, for a pass over many units, which keeps none.
pub(crate) fn glimpse_names(db: &dyn Db, id: UnitId) -> Names {
    unit(db, id).placed_names(&UnitProvider(db))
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
pub(crate) struct UnitProvider<'db>(pub(crate) &'db dyn Db);

impl Units for UnitProvider<'_> {
    fn unit(&self, id: UnitId) -> Arc<Unit> {
        unit(self.0, id)
    }
}

impl Shelf for UnitProvider<'_> {
    fn outline(&self, unit: UnitId) -> Arc<Outline> {
        outline(self.0, unit)
    }

    fn passive(&self, unit: UnitId) -> Option<Passive> {
        passive(self.0, self.0.unit_key(unit))
    }
}

impl Sources for UnitProvider<'_> {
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

    fn may_lead_to_cycle(&self, library: UnitId) -> bool {
        leads_to_cycle(self.0, self.0.unit_key(library))
    }

    fn look(&self, module: FileId) -> Arc<Look> {
        Arc::clone(look(self.0, self.0.file(module)))
    }

    fn header(&self, file: FileId) -> Arc<Header> {
        Arc::clone(workspace::header(self.0, self.0.file(file)))
    }

    fn interface(&self, library: UnitId) -> Arc<Interface> {
        Arc::clone(interface(self.0, self.0.unit_key(library)))
    }

    fn piece(&self, library: UnitId, key: &GlobalKey) -> Result<Arc<Piece>, Obstacle> {
        piece(self.0, self.0.unit_key(library), key.clone()).clone()
    }

    fn machine(&self, program: Program) -> Box<dyn TransformerMachine> {
        sealed_machine(program)
    }
}
