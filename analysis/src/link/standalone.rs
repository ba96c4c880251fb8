//! Expands and links a text that has no project around it.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::{Extent, Linked, Outline, Plan, link};
use crate::expand::{
    DeclaredImports, Header, Interface, Renaming, Sources, Unit, UnitId, Units, declared_imports, expand, header,
    implementation_of,
};
use crate::implementations::Implementation;
use crate::source_map::FileId;

/// A program that is all in one file, `FileId(0)`.
pub(crate) fn link_one_file(forms: Arc<Forms>) -> Linked {
    let file = OneFile::new(forms);
    file.link(&Plan::of_file(UnitId::top_level(FileId(0)), Extent::Everything, &file))
}

pub(crate) struct OneFile {
    forms: Arc<Forms>,
    header: Header,
    units: RefCell<FxHashMap<UnitId, Arc<Unit>>>,
}

impl OneFile {
    pub(crate) fn new(forms: Arc<Forms>) -> Self {
        Self { header: header(&forms), forms, units: RefCell::default() }
    }

    pub(crate) fn link(&self, plan: &Plan) -> Linked {
        link(plan, self, &|id| Arc::new(Outline::of(&self.unit(id))), &|| {})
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

    fn library(&self, file: FileId, name: &[SmolStr]) -> Option<UnitId> {
        self.header.library(name).map(|library| UnitId { file, library })
    }

    fn file(&self, _: FileId, _: &str) -> Option<FileId> {
        None
    }

    fn is_included(&self, _: FileId) -> bool {
        false
    }

    fn implementation(&self, _: FileId) -> Option<Implementation> {
        implementation_of(&self.forms, Some(Implementation::Schemeflow))
    }

    fn private_uses(&self, _: FileId) -> Arc<[SmolStr]> {
        Arc::default()
    }

    fn declared_imports(&self, library: UnitId) -> Arc<DeclaredImports> {
        declared_imports(library, self, &|| {}).into()
    }

    fn interface(&self, library: UnitId) -> Arc<Interface> {
        Arc::clone(&self.unit(library).exported.interface)
    }
}
