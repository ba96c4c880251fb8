//! Which files a root's findings may stand in.

use rustc_hash::FxHashMap;

use super::units::{self, UnitProvider};
use super::worlds::world;
use super::{Db, File, membership};
use crate::FileId;
use crate::checks::{Ownership, Territory};
use crate::expand::Units;
use crate::link::outlines;
use crate::source_map::Node;

pub(super) struct Holdings {
    files: FxHashMap<FileId, Ownership>,
}

impl Holdings {
    pub(super) fn of(db: &dyn Db, root: File) -> Self {
        let ownership = |file: FileId| match membership::roots(db, db.file(file)) {
            _ if file == root.id(db) => Ownership::Own,
            roots if roots == [root] => Ownership::Own,
            _ => Ownership::Shared,
        };
        let read = units::of_root(db, root.id(db)).flat_map(|unit| &units::parts(db, unit).files);
        let group = world(db, root).group.as_ref();
        let is_company = |file| group.is_some_and(|it| it.files.contains(file) && !it.members.contains(file));
        let files = read.filter(|file| !is_company(*file)).map(|&file| (file, ownership(file))).collect();
        Self { files }
    }

    pub(super) fn has(&self, file: FileId) -> bool {
        self.files.contains_key(&file)
    }
}

impl Territory for Holdings {
    fn ownership(&self, node: Node) -> Ownership {
        self.files.get(&node.file).copied().unwrap_or(Ownership::Imported)
    }
}

/// The root's import that makes this top-level code of a library run.
pub(super) fn import_of(db: &dyn Db, root: File, node: Node) -> Option<Node> {
    let project = UnitProvider(db);
    let own = units::of_root(db, root.id(db)).map(|unit| project.unit(unit));
    let mut imports = own.flat_map(|unit| unit.import_sites.clone());
    let leads_there = |library| {
        let all = outlines(&[library], &|unit| units::outline(db, unit));
        all.keys().any(|&unit| units::parts(db, unit).files.contains(&node.file))
    };
    imports.find(|&(library, _)| leads_there(library)).map(|(_, site)| site)
}
