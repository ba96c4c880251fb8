//! Expands and links a text that has no project around it.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::{Linked, Outline, Plan, link};
use crate::core::Program;
use crate::expand::evaluator::{Obstacle, TransformerMachine};
use crate::expand::{
    DeclaredImports, GlobalKey, Interface, Piece, Renaming, Sources, Unit, UnitId, Units, declared_imports, expand,
};
use crate::implementations::Implementation;
use crate::source_map::FileId;
use crate::worlds::header::{Header, header};
use crate::worlds::{Stated, World, Writing, evidence};

/// What runs transformers.
type MakeMachine = fn(Program) -> Box<dyn TransformerMachine>;

/// A program that is all in one file, `FileId(0)`.
pub(crate) fn link_one_file(forms: Arc<Forms>, machine: MakeMachine) -> Linked {
    let file = OneFile::new(forms, machine);
    file.link(&Plan::to_run(UnitId::top_level(FileId(0)), &file))
}

pub(crate) struct OneFile {
    forms: Arc<Forms>,
    header: Header,
    writing: Writing,
    world: Arc<World>,
    machine: MakeMachine,
    units: RefCell<FxHashMap<UnitId, Arc<Unit>>>,
}

impl OneFile {
    pub(crate) fn new(forms: Arc<Forms>, machine: MakeMachine) -> Self {
        let evidence = evidence(&forms);
        let stated = Stated { implementation: Some(Implementation::Schemeflow), ..Stated::default() };
        let world = Arc::new(World::of_program(&evidence, stated));
        Self { header: header(&forms), writing: evidence.writing, world, forms, machine, units: RefCell::default() }
    }

    pub(crate) fn link(&self, plan: &Plan) -> Linked {
        link(plan, self, &|id| self.outline(id), &|| {})
    }

    pub(crate) fn outline(&self, id: UnitId) -> Arc<Outline> {
        Arc::new(Outline::of(id, 0, &self.unit(id)))
    }
}

impl Units for OneFile {
    fn unit(&self, id: UnitId) -> Arc<Unit> {
        let known = self.units.borrow().get(&id).cloned();
        known.unwrap_or_else(|| {
            let unit = Arc::new(expand(id, self, &Renaming::default(), &|| {}));
            self.units.borrow_mut().insert(id, Arc::clone(&unit));
            unit
        })
    }
}

impl Sources for OneFile {
    fn forms(&self, _: FileId) -> Arc<Forms> {
        Arc::clone(&self.forms)
    }

    fn library(&self, file: FileId, name: &[SmolStr], _: Option<Implementation>) -> Option<UnitId> {
        self.header.library(name).map(|library| UnitId { file, library })
    }

    fn file(&self, _: FileId, _: &str) -> Option<FileId> {
        None
    }

    fn world(&self, _: FileId) -> Arc<World> {
        Arc::clone(&self.world)
    }

    fn writing(&self, _: FileId) -> Writing {
        self.writing.clone()
    }

    fn declared_imports(&self, library: UnitId) -> Arc<DeclaredImports> {
        declared_imports(library, self, &|| {}).into()
    }

    fn interface(&self, library: UnitId) -> Arc<Interface> {
        Arc::clone(&self.unit(library).exported.interface)
    }

    fn piece(&self, library: UnitId, key: &GlobalKey) -> Result<Arc<Piece>, Obstacle> {
        Piece::of(library, &self.unit(library), key).map(Arc::new)
    }

    fn machine(&self, program: Program) -> Box<dyn TransformerMachine> {
        (self.machine)(program)
    }
}
