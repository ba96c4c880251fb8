//! Which files and libraries a project has, and which units a file is part of.

use std::path::Path;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use schemeflow_syntax::fold_case;
use smol_str::SmolStr;

use super::source::distinct;
use crate::database::{Db, installed, membership, source, units, workspace};
use crate::expand::{Names, UnitId};
use crate::link::{Linked, Plan, link};
use crate::source_map::Node;
use crate::{FileId, Snapshot};

impl Snapshot {
    /// The Scheme files under a folder.
    pub fn files_under(&self, folder: &Path) -> Vec<FileId> {
        workspace::listing(&self.db, self.db.file_at(folder)).iter().map(|file| file.id(&self.db)).collect()
    }

    /// Reads what the workspace index needs of a file, so that no later question has to.
    pub fn index(&self, file: FileId) {
        workspace::header(&self.db, self.db.file(file));
    }

    /// Whether an edit to `other` may change the answers about `file`. Any file may come to call a library.
    pub fn depends_on(&self, file: FileId, other: FileId) -> bool {
        let own = self.units_of(file);
        own.iter().any(|&unit| unit.library.is_some() || units::parts(&self.db, unit).is_module)
            || self.files_of(self.with_imports(own)).contains(&other)
    }

    pub fn is_installed(&self, file: FileId) -> bool {
        installed::is_installed(&self.db, self.db.file(file))
    }

    /// The files whose programs this one is analysed in: its outermost includers, or else itself. Never empty.
    pub(super) fn roots(&self, file: FileId) -> Vec<FileId> {
        membership::roots(&self.db, self.db.file(file)).iter().map(|root| root.id(&self.db)).collect()
    }

    /// The top levels and libraries of a file's roots.
    pub(super) fn units_of(&self, file: FileId) -> Vec<UnitId> {
        self.roots(file).into_iter().flat_map(|root| units::of_root(&self.db, root)).collect()
    }

    /// The unit of `root` that holds the innermost of these nested data of `file`.
    pub(super) fn unit_around(&self, root: FileId, file: FileId, around: &[Node]) -> UnitId {
        let holds = |library: &UnitId| match self.names(*library).scopes[Names::ROOT].form {
            Some(form) if form.file == file => around.contains(&form),
            _ => units::parts(&self.db, *library).files.contains(&file),
        };
        units::of_root(&self.db, root).skip(1).find(holds).unwrap_or(UnitId::top_level(root))
    }

    /// These units, then all that they import.
    pub(super) fn with_imports(&self, own: Vec<UnitId>) -> Vec<UnitId> {
        let mut all: IndexSet<UnitId, FxBuildHasher> = own.into_iter().collect();
        let mut next = 0;
        while let Some(&unit) = all.get_index(next) {
            all.extend(&units::parts(&self.db, unit).imports);
            next += 1;
        }
        all.into_iter().collect()
    }

    pub(super) fn files_of(&self, all: Vec<UnitId>) -> Vec<FileId> {
        distinct(all.into_iter().flat_map(|unit| units::parts(&self.db, unit).files.iter().copied()))
    }

    pub(super) fn names(&self, unit: UnitId) -> &Names {
        units::names(&self.db, unit)
    }

    /// A file's program with every form of its libraries, and the files that it is made of.
    pub(crate) fn runnable(&self, file: FileId) -> (Linked, Vec<FileId>) {
        let project = units::UnitProvider(&self.db);
        let plan = Plan::to_run(UnitId::top_level(file), &project);
        let outline = |id| units::outline(&self.db, id);
        (link(&plan, &project, &outline, &|| self.poll()), self.files_of(self.with_imports(plan.own)))
    }

    /// Of these files and all that may use them or be used by them, those whose text holds `word`, in any case.
    /// None is parsed.
    pub(super) fn files_mentioning(&self, near: &[FileId], word: &str) -> Vec<FileId> {
        let word = fold_case(word);
        let mentions = |file: &FileId| {
            self.poll();
            source::glimpse(&self.db, self.db.file(*file)).is_some_and(|text| fold_case(&text).contains(&word))
        };
        let folders = distinct(near.iter().flat_map(|&file| workspace::neighbourhood(&self.db, self.db.file(file))));
        let files = folders.into_iter().flat_map(|&folder| workspace::listing(&self.db, folder));
        distinct(files.map(|file| file.id(&self.db)).chain(near.iter().copied())).into_iter().filter(mentions).collect()
    }

    /// The libraries of the project and its library paths, in order of name, each with a file that defines it.
    pub(super) fn library_names(&self, near: FileId) -> Vec<(&[SmolStr], FileId)> {
        let folders = workspace::search_path(&self.db, self.db.file(near)).iter();
        let libraries = folders.flat_map(|&folder| &workspace::index(&self.db, folder).libraries);
        let mut names: Vec<_> = libraries.map(|(name, files)| (name.as_slice(), files[0])).collect();
        names.sort_by_key(|&(name, _)| name);
        names.dedup_by_key(|&mut (name, _)| name);
        names
    }
}
