//! Which files and libraries a project has, and which programs a file is part of.

use std::path::Path;

use smol_str::SmolStr;

use crate::database::{self, Db, source, workspace};
use crate::expand::{Expansion, Header, Sources};
use crate::{FileId, Snapshot};

impl Snapshot {
    /// The Scheme files under a folder.
    pub fn files_under(&self, folder: &Path) -> Vec<FileId> {
        workspace::listing(&self.db, self.db.file_at(folder)).iter().map(|file| file.id(&self.db)).collect()
    }

    /// Reads what the workspace index needs of a file, so that no later question has to.
    pub fn index(&self, file: FileId) {
        self.header(file);
    }

    /// Whether `other` is part of a program that `file` is analysed in.
    pub fn depends_on(&self, file: FileId, other: FileId) -> bool {
        self.roots(file).into_iter().any(|root| workspace::members(&self.db, self.db.file(root)).contains(&other))
    }

    pub(crate) fn header(&self, file: FileId) -> &Header {
        workspace::header(&self.db, self.db.file(file))
    }

    /// The files whose programs this one is analysed in: its outermost includers, or else itself. Never empty.
    pub(crate) fn roots(&self, file: FileId) -> Vec<FileId> {
        workspace::roots(&self.db, self.db.file(file)).iter().map(|root| root.id(&self.db)).collect()
    }

    pub(crate) fn expansion(&self, root: FileId) -> &Expansion {
        database::flow::expansion(&self.db, self.db.file(root))
    }

    /// For expanding outside a query.
    pub(crate) fn sources(&self) -> impl Sources {
        workspace::Sources(&self.db)
    }

    /// The files of a file's project, itself among them.
    pub(crate) fn workspace_files(&self, near: FileId) -> Vec<FileId> {
        let root = &workspace::project(&self.db, self.db.file(near)).root;
        let mut files = root.as_deref().map(|root| self.files_under(root)).unwrap_or_default();
        if !files.contains(&near) {
            files.push(near);
        }
        files
    }

    /// Those of [`Self::workspace_files`] whose text holds `word`, in any case. None is parsed.
    pub(crate) fn files_mentioning(&self, near: FileId, word: &str) -> Vec<FileId> {
        let word = word.to_ascii_lowercase();
        let mentions = |file: &FileId| {
            self.poll();
            source::glimpse(&self.db, self.db.file(*file)).is_some_and(|text| text.to_ascii_lowercase().contains(&word))
        };
        self.workspace_files(near).into_iter().filter(mentions).collect()
    }

    /// The libraries of the project and its library paths, in order of name, each with a file that defines it.
    pub(crate) fn library_names(&self, near: FileId) -> Vec<(&[SmolStr], FileId)> {
        let folders = workspace::search_path(&self.db, self.db.file(near)).iter();
        let libraries = folders.flat_map(|&folder| &workspace::index(&self.db, folder).libraries);
        let mut names: Vec<_> = libraries.map(|(name, files)| (name.as_slice(), files[0])).collect();
        names.sort_by_key(|&(name, _)| name);
        names.dedup_by_key(|&mut (name, _)| name);
        names
    }
}
