//! The project as it would be after a rename.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::Plan;
use crate::core::Program;
use crate::database::units::Project;
use crate::expand::evaluator::{Machine, Obstacle};
use crate::expand::{DeclaredImports, GlobalKey, Interface, Outsiders, Piece, Sources, Unit, UnitId, Units, expand};
use crate::worlds::{World, Writing};
use crate::{FileId, Implementation, Snapshot};

pub(super) struct Respelled<'r> {
    snapshot: &'r Snapshot,
    plan: &'r Plan,
    expanded: RefCell<FxHashMap<UnitId, Arc<Unit>>>,
}

impl<'r> Respelled<'r> {
    pub(super) fn new(snapshot: &'r Snapshot, plan: &'r Plan) -> Self {
        Self { snapshot, plan, expanded: RefCell::default() }
    }

    /// These names, with their new spellings beside them. Sorted.
    fn respelled(&self, names: &[SmolStr]) -> Vec<SmolStr> {
        let mut all: Vec<SmolStr> =
            names.iter().filter_map(|name| self.plan.spellings.get(name)).chain(names).cloned().collect();
        all.sort_unstable();
        all
    }

    fn project(&self) -> Project<'_> {
        Project(&self.snapshot.db)
    }
}

impl Units for Respelled<'_> {
    fn unit(&self, id: UnitId) -> Arc<Unit> {
        if !self.plan.units.contains(&id) {
            return self.project().unit(id);
        }
        let known = self.expanded.borrow().get(&id).cloned();
        known.unwrap_or_else(|| {
            let unit = Arc::new(expand(id, self, &self.plan.renamed, &|| self.snapshot.poll()));
            self.expanded.borrow_mut().insert(id, Arc::clone(&unit));
            unit
        })
    }
}

impl Sources for Respelled<'_> {
    fn forms(&self, file: FileId) -> Arc<Forms> {
        self.project().forms(file)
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

    fn machine(&self, program: Program) -> Box<dyn Machine> {
        self.project().machine(program)
    }
}
