//! The inputs, and the files that they have read.
//!
//! They have ids of their own. A file gets a new one when it is read again, because what was expanded with its old
//! text lives on.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::Forms;
use smol_str::SmolStr;

use super::code::ReadCode;
use crate::database::units::UnitProvider;
use crate::execution::{Source, Spot};
use crate::expand::{Sources, UnitId};
use crate::implementations::Implementation;
use crate::source_map::Node;
use crate::worlds::header::{LibraryName, header};
use crate::worlds::{Dialect, Stated, World, Writing, evidence};
use crate::{FileId, Host};

/// A file in an input's folder, from which its imports and loads are looked for.
const SEARCH_START: &str = "<repl>";

pub(super) struct EvaluatedFile {
    pub(super) code: ReadCode,
    /// The project's id for the file, or for where an input's searches start.
    pub(super) home: Option<FileId>,
    pub(super) is_input: bool,
    pub(super) world: Arc<World>,
    pub(super) writing: Writing,
}

struct Declaration {
    file: FileId,
    /// For code from an editor: the project's file, and the text that it had. A later text wins.
    replaces: Option<(FileId, Option<Arc<str>>)>,
}

#[derive(Default)]
pub(in crate::execution) struct EvaluatedFiles {
    /// Without it, no library or file is found.
    host: Option<RefCell<Host>>,
    all: RefCell<Vec<Rc<EvaluatedFile>>>,
    /// Our id for each of the project's files, while that is as it was read.
    current: RefCell<FxHashMap<FileId, FileId>>,
    /// The libraries that inputs have defined or loaded.
    declared: RefCell<FxHashMap<LibraryName, Declaration>>,
    /// Every file that has been looked at.
    paths: RefCell<FxHashSet<PathBuf>>,
    buffers: FxHashMap<PathBuf, Arc<str>>,
    /// The `id` of the input that is running.
    pub(in crate::execution) input_id: u32,
    /// That of the last input which took macros or imports from another Scheme.
    foreign_world: Option<Arc<World>>,
}

impl EvaluatedFiles {
    pub(super) fn new(host: Option<Host>) -> Self {
        Self { host: host.map(RefCell::new), ..Self::default() }
    }

    pub(super) fn get(&self, file: FileId) -> Rc<EvaluatedFile> {
        Rc::clone(&self.all.borrow()[file.0 as usize])
    }

    fn push(&self, file: EvaluatedFile) -> FileId {
        self.all.borrow_mut().push(Rc::new(file));
        FileId(self.all.borrow().len() as u32 - 1)
    }

    pub(super) fn spot(&self, node: Node) -> Option<Spot> {
        Some(Spot { source: self.source(node.file)?, range: self.get(node.file).code.range(node.id)? })
    }

    fn source(&self, file: FileId) -> Option<Arc<Source>> {
        self.get(file).code.text.as_ref().map(|text| Arc::clone(&text.source))
    }

    pub(in crate::execution) fn set_buffers(&mut self, buffers: Vec<(PathBuf, Arc<str>)>) {
        let Some(host) = self.host.as_mut().map(RefCell::get_mut) else { return };
        let old = std::mem::replace(&mut self.buffers, buffers.into_iter().collect());
        for path in old.keys().chain(self.buffers.keys()).filter(|&path| old.get(path) != self.buffers.get(path)) {
            host.set_buffer(host.file(path), self.buffers.get(path).cloned());
        }
    }

    /// The file that a `load` in this folder finds, as it now is.
    pub(super) fn loaded(&self, path: &str, folder: &Path) -> Option<(Arc<Source>, Arc<Forms>)> {
        self.forget_changed();
        let snapshot = self.host.as_ref()?.borrow().snapshot();
        let file = self.read(UnitProvider(&snapshot.db).file(snapshot.file(&folder.join(SEARCH_START)), path)?)?;
        Some((self.source(file)?, Arc::clone(&self.get(file).code.forms)))
    }

    pub(super) fn add_input(&self, code: ReadCode, folder: &Path) -> FileId {
        let evidence = code.evidence.clone().unwrap_or_else(|| evidence(&code.forms).into());
        let stated = Stated { implementation: Some(Implementation::Schemeflow), ..Stated::default() };
        let mut world = World::of_program(&evidence, stated);
        let home = self.host.as_ref().map(|host| host.borrow().file(&folder.join(SEARCH_START)));
        let other =
            || home.and_then(|home| self.loaded_world(&code.forms, home)).or_else(|| self.foreign_world.clone());
        if let Some(other) = evidence.writing.shown.is_none().then(other).flatten() {
            (world.scheme, world.knows_names) = (other.scheme.clone(), other.knows_names);
        }
        self.push(EvaluatedFile {
            code,
            home,
            is_input: true,
            world: Arc::new(world),
            writing: evidence.writing.clone(),
        })
    }

    /// That of the first file which the input loads and which shows its Scheme.
    fn loaded_world(&self, input: &Forms, home: FileId) -> Option<Arc<World>> {
        let paths = Some(header(input).includes).filter(|paths| !paths.is_empty())?;
        self.forget_changed();
        let snapshot = self.host.as_ref()?.borrow().snapshot();
        let project = UnitProvider(&snapshot.db);
        let mut loaded = paths.iter().filter_map(|path| project.file(home, path));
        loaded.find(|&file| project.writing(file).shown.is_some()).map(|file| project.world(file))
    }

    /// Later inputs are taken for the same Scheme as this one, whose macros may need its names.
    pub(super) fn keep_world_of(&mut self, input: FileId) {
        let world = Arc::clone(&self.get(input).world);
        if world.scheme.dialect == Dialect::Foreign || world.scheme.implementation != Some(Implementation::Schemeflow) {
            self.foreign_world = Some(world);
        }
    }

    pub(super) fn names_of(&self, library: UnitId) -> impl Iterator<Item = LibraryName> + use<> {
        let libraries = header(&self.get(library.file).code.forms).libraries.into_iter();
        libraries.filter(move |it| it.1 == library.library).map(|(name, _)| name)
    }

    pub(super) fn declare(&mut self, library: UnitId) {
        let path = self.source(library.file).filter(|_| self.get(library.file).is_input).and_then(|it| it.path.clone());
        let replaces = path.zip(self.host.as_mut()).map(|(path, host)| {
            let host = host.get_mut();
            host.file_changed(&path);
            let home = host.file(&path);
            self.paths.get_mut().insert(path);
            (home, host.snapshot().source(home).ok().cloned())
        });
        let declaration = |name| (name, Declaration { file: library.file, replaces: replaces.clone() });
        self.declared.borrow_mut().extend(self.names_of(library).map(declaration));
    }

    pub(super) fn declaration(&self, name: &[SmolStr]) -> Option<FileId> {
        self.declared.borrow().get(name).map(|declaration| declaration.file)
    }

    /// Asks the project about the file, or about where the input is.
    pub(super) fn ask<T>(&self, file: FileId, question: impl FnOnce(&UnitProvider, FileId) -> T) -> Option<T> {
        let (home, snapshot) = (self.get(file).home?, self.host.as_ref()?.borrow().snapshot());
        Some(question(&UnitProvider(&snapshot.db), home))
    }

    fn read(&self, home: FileId) -> Option<FileId> {
        if let Some(&known) = self.current.borrow().get(&home) {
            return Some(known);
        }
        let snapshot = self.host.as_ref()?.borrow().snapshot();
        let (project, path) = (UnitProvider(&snapshot.db), Some(snapshot.path(home).to_owned()));
        self.paths.borrow_mut().extend(path.clone());
        let source =
            Source { path, text: Arc::clone(snapshot.source(home).ok()?), line: 0, column: 0, id: self.input_id };
        let code = ReadCode::read(snapshot.parse(home), Some(Arc::new(source)));
        let (world, writing) = (project.world(home), project.writing(home));
        let file = self.push(EvaluatedFile { code, home: Some(home), is_input: false, world, writing });
        self.current.borrow_mut().insert(home, file);
        Some(file)
    }

    pub(super) fn file(&self, from: FileId, path: &str) -> Option<FileId> {
        self.read(self.ask(from, |project, home| project.file(home, path))??)
    }

    pub(super) fn library(&self, from: FileId, name: &[SmolStr], by: Option<Implementation>) -> Option<UnitId> {
        let defined_in = |file: FileId| {
            let own = self.get(file);
            let file = if own.is_input { file } else { self.read(own.home?)? };
            Some(UnitId { file, library: Some(header(&self.get(file).code.forms).library(name)??) })
        };
        let declared = || self.declaration(name).and_then(defined_in);
        self.get(from).is_input.then(|| defined_in(from).or_else(declared)).flatten().or_else(|| {
            let found = self.ask(from, |project, home| project.library(home, name, by))??;
            Some(UnitId { file: self.read(found.file)?, ..found })
        })
    }

    pub(super) fn is_current(&self, id: FileId) -> bool {
        let file = self.get(id);
        file.is_input || file.home.is_some_and(|home| self.current.borrow().get(&home) == Some(&id))
    }

    /// Has a file read again when it is next needed. Says whether that is news.
    pub(super) fn forget(&self, id: FileId) -> bool {
        let file = self.get(id);
        let home = file.home.filter(|_| !file.is_input && self.is_current(id));
        home.is_some_and(|home| self.current.borrow_mut().remove(&home).is_some())
    }

    pub(super) fn text(&self, file: FileId) -> Option<Arc<str>> {
        self.source(file).map(|source| Arc::clone(&source.text))
    }

    /// Looks at the disk again.
    pub(super) fn forget_changed(&self) {
        let Some(mut host) = self.host.as_ref().map(RefCell::borrow_mut) else { return };
        self.paths.borrow().iter().for_each(|path| host.file_changed(path));
        host.names_changed();
        let snapshot = host.snapshot();
        self.current.borrow_mut().retain(|&home, &mut file| snapshot.source(home).ok() == self.text(file).as_ref());
        let is_unchanged = |(home, text): &(FileId, Option<Arc<str>>)| snapshot.source(*home).ok() == text.as_ref();
        self.declared.borrow_mut().retain(|_, declaration| declaration.replaces.as_ref().is_none_or(is_unchanged));
    }
}
