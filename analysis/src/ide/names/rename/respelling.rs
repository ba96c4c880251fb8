//! The project as it would be after a rename.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::Plan;
use crate::database::units::Project;
use crate::expand::{DeclaredImports, Interface, Sources, Unit, UnitId, Units, expand};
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

    fn library(&self, from: FileId, name: &[SmolStr]) -> Option<UnitId> {
        self.project().library(from, name)
    }

    fn file(&self, from: FileId, relative_path: &str) -> Option<FileId> {
        self.project().file(from, relative_path)
    }

    fn is_included(&self, file: FileId) -> bool {
        self.project().is_included(file)
    }

    fn implementation(&self, file: FileId) -> Option<Implementation> {
        self.project().implementation(file)
    }

    fn private_uses(&self, file: FileId) -> Arc<[SmolStr]> {
        let renamed =
            |name: &SmolStr| self.plan.spellings.get(name).into_iter().chain([name]).cloned().collect::<Vec<_>>();
        self.project().private_uses(file).iter().flat_map(renamed).collect()
    }

    fn declared_imports(&self, library: UnitId) -> Arc<DeclaredImports> {
        self.project().declared_imports(library)
    }

    fn interface(&self, library: UnitId) -> Arc<Interface> {
        Arc::clone(&self.unit(library).exported.interface)
    }
}
