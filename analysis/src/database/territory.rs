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

pub(super) struct Holdings<'db> {
    db: &'db dyn Db,
    root: File,
    files: FxHashMap<FileId, Ownership>,
}

impl<'db> Holdings<'db> {
    pub(super) fn of(db: &'db dyn Db, root: File) -> Self {
        let ownership = |file: FileId| match membership::roots(db, db.file(file)) {
            _ if file == root.id(db) => Ownership::Own,
            roots if roots == [root] => Ownership::Own,
            _ => Ownership::Shared,
        };
        let read = units::of_root(db, root.id(db)).flat_map(|unit| &units::parts(db, unit).files);
        let group = world(db, root).group.as_ref();
        let is_company = |file| group.is_some_and(|it| it.files.contains(file) && !it.members.contains(file));
        let files = read.filter(|file| !is_company(*file)).map(|&file| (file, ownership(file))).collect();
        Self { db, root, files }
    }

    pub(super) fn has(&self, file: FileId) -> bool {
        self.files.contains_key(&file)
    }
}

impl Territory for Holdings<'_> {
    fn ownership(&self, node: Node) -> Ownership {
        self.files.get(&node.file).copied().unwrap_or(Ownership::Imported)
    }

    fn import_of(&self, node: Node) -> Option<Node> {
        let project = UnitProvider(self.db);
        let own = units::of_root(self.db, self.root.id(self.db)).map(|unit| project.unit(unit));
        let mut imports = own.flat_map(|unit| unit.import_sites.clone());
        let leads_there = |library| {
            let all = outlines(&[library], &|unit| units::outline(self.db, unit));
            all.keys().any(|&unit| units::parts(self.db, unit).files.contains(&node.file))
        };
        imports.find(|&(library, _)| leads_there(library)).map(|(_, site)| site)
    }
}
