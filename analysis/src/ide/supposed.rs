//! The project as it would be after a rename or an edit.

use std::cell::RefCell;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use crate::core::Program;
use crate::database::units::UnitProvider;
use crate::expand::evaluator::{Obstacle, TransformerMachine};
use crate::expand::{
    DeclaredImports, GlobalKey, Interface, Outsiders, Piece, Renaming, Sources, Unit, UnitId, Units, expand,
};
use crate::worlds::{World, Writing};
use crate::{FileId, Implementation, Snapshot};

#[derive(Default)]
pub(super) struct Supposition {
    pub(super) renamed: Renaming,
    /// The new name of each renamed binding.
    pub(super) spellings: FxHashMap<SmolStr, SmolStr>,
    pub(super) edited: Option<(FileId, Arc<Forms>)>,
    /// The units that may differ.
    pub(super) units: IndexSet<UnitId, FxBuildHasher>,
}

pub(super) struct SupposedEdit<'r> {
    snapshot: &'r Snapshot,
    change: &'r Supposition,
    expanded: RefCell<FxHashMap<UnitId, Arc<Unit>>>,
}

impl<'r> SupposedEdit<'r> {
    pub(super) fn new(snapshot: &'r Snapshot, change: &'r Supposition) -> Self {
        Self { snapshot, change, expanded: RefCell::default() }
    }

    /// These names, with their new spellings beside them. Sorted.
    fn respelled(&self, names: &[SmolStr]) -> Vec<SmolStr> {
        let mut all: Vec<SmolStr> =
            names.iter().filter_map(|name| self.change.spellings.get(name)).chain(names).cloned().collect();
        all.sort_unstable();
        all
    }

    fn project(&self) -> UnitProvider<'_> {
        UnitProvider(&self.snapshot.db)
    }
}

impl Units for SupposedEdit<'_> {
    fn unit(&self, id: UnitId) -> Arc<Unit> {
        if !self.change.units.contains(&id) {
            return self.project().unit(id);
        }
        let known = self.expanded.borrow().get(&id).cloned();
        known.unwrap_or_else(|| {
            let unit = Arc::new(expand(id, self, &self.change.renamed, &|| self.snapshot.poll()));
            self.expanded.borrow_mut().insert(id, Arc::clone(&unit));
            unit
        })
    }
}

impl Sources for SupposedEdit<'_> {
    fn forms(&self, file: FileId) -> Arc<Forms> {
        let edited = self.change.edited.as_ref().filter(|(edited, _)| *edited == file);
        edited.map_or_else(|| self.project().forms(file), |(_, forms)| Arc::clone(forms))
    }

    fn library(&self, from: FileId, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
        self.project().library(from, name, by)
    }

    fn is_installed(&self, file: FileId) -> bool {
        self.project().is_installed(file)
    }

    fn has_twins(&self, library: UnitId) -> bool {
        self.project().has_twins(library)
    }

    fn file(&self, from: FileId, relative_path: &str) -> Option<FileId> {
        self.project().file(from, relative_path)
    }

    fn world(&self, file: FileId) -> Arc<World> {
        let mut world = World::clone(&self.project().world(file));
        world.entry_points = self.respelled(&world.entry_points);
        if let Some(group) = world.group.as_mut().map(Arc::make_mut) {
            group.unsure = self.respelled(&group.unsure);
        }
        Arc::new(world)
    }

    fn writing(&self, file: FileId) -> Writing {
        self.project().writing(file)
    }

    fn outsiders(&self, file: FileId) -> Arc<Outsiders> {
        let Outsiders { private_uses, assigned, rebound, reflect, share_module, extended } =
            &*self.project().outsiders(file);
        let (private_uses, assigned) = (self.respelled(private_uses), self.respelled(assigned));
        Arc::new(Outsiders {
            private_uses,
            assigned,
            rebound: self.respelled(rebound),
            reflect: *reflect,
            share_module: *share_module,
            extended: extended.clone(),
        })
    }

    fn declared_imports(&self, library: UnitId) -> Arc<DeclaredImports> {
        self.project().declared_imports(library)
    }

    fn interface(&self, library: UnitId) -> Arc<Interface> {
        Arc::clone(&self.unit(library).exported.interface)
    }

    fn piece(&self, library: UnitId, key: &GlobalKey) -> Result<Arc<Piece>, Obstacle> {
        Piece::of(library, &self.unit(library), key).map(Arc::new)
    }

    fn machine(&self, program: Program) -> Box<dyn TransformerMachine> {
        self.project().machine(program)
    }
}
