//! The inputs, and the files that they have read.
//!
//! They have ids of their own. A file gets a new one when it is read again, because what was expanded with its old
//! text lives on.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::{Forms, Parse, Spans, read};
use smol_str::SmolStr;

use crate::database::units::Project;
use crate::execution::{RunError, Source, Spot};
use crate::expand::{Sources, UnitId};
use crate::implementations::Implementation;
use crate::source_map::Node;
use crate::worlds::header::{LibraryName, header};
use crate::worlds::{Dialect, Stated, World, Writing, evidence};
use crate::{FileId, Host};

/// A file in an input's folder, from which its imports and loads are looked for.
const SEARCH_START: &str = "<repl>";

pub(in crate::execution) struct Code {
    pub(super) forms: Arc<Forms>,
    /// What `eval` is given has no text.
    pub(super) text: Option<(Arc<Source>, Spans)>,
    pub(super) errors: Vec<RunError<Spot>>,
}

impl Code {
    pub(super) fn of_data(forms: Forms) -> Self {
        Self { forms: Arc::new(forms), text: None, errors: Vec::new() }
    }

    pub(in crate::execution) fn read(parse: &Parse, source: Option<Arc<Source>>) -> Self {
        let (forms, spans) = read(parse);
        let errors = parse.errors().iter().filter(|error| !error.foreign).map(|error| {
            RunError::at(source.clone().map(|source| Spot { source, range: error.range }), error.message.clone())
        });
        Self { forms: Arc::new(forms), errors: errors.collect(), text: source.map(|source| (source, spans)) }
    }
}

pub(super) struct File {
    pub(super) code: Code,
    /// The project's id for the file, or for where an input's searches start.
    pub(super) home: Option<FileId>,
    pub(super) is_input: bool,
    pub(super) world: Arc<World>,
    pub(super) writing: Writing,
}

#[derive(Default)]
pub(super) struct Files {
    /// Without it, no library or file is found.
    host: Option<RefCell<Host>>,
    all: RefCell<Vec<Rc<File>>>,
    /// Our id for each of the project's files, while that is as it was read.
    current: RefCell<FxHashMap<FileId, FileId>>,
    /// The libraries that inputs have defined or loaded.
    declared: FxHashMap<LibraryName, FileId>,
    /// That of the last input which took macros or imports from another Scheme.
    foreign_world: Option<Arc<World>>,
}

impl Files {
    pub(super) fn new(host: Option<Host>) -> Self {
        Self { host: host.map(RefCell::new), ..Self::default() }
    }

    pub(super) fn get(&self, file: FileId) -> Rc<File> {
        Rc::clone(&self.all.borrow()[file.0 as usize])
    }

    fn push(&self, file: File) -> FileId {
        self.all.borrow_mut().push(Rc::new(file));
        FileId(self.all.borrow().len() as u32 - 1)
    }

    pub(super) fn spot(&self, node: Node) -> Option<Spot> {
        let file = self.get(node.file);
        file.code.text.as_ref().map(|(source, spans)| Spot { source: Arc::clone(source), range: spans.range(node.id) })
    }

    pub(super) fn add_input(&self, code: Code, folder: &Path) -> FileId {
        let evidence = evidence(&code.forms);
        let stated = Stated { implementation: Some(Implementation::Schemeflow), ..Stated::default() };
        let mut world = World::of_program(&evidence, stated);
        let home = self.host.as_ref().map(|host| host.borrow().file(&folder.join(SEARCH_START)));
        let other =
            || home.and_then(|home| self.loaded_world(&code.forms, home)).or_else(|| self.foreign_world.clone());
        if let Some(other) = evidence.writing.shown.is_none().then(other).flatten() {
            (world.scheme, world.knows_names) = (other.scheme.clone(), other.knows_names);
        }
        self.push(File { code, home, is_input: true, world: Arc::new(world), writing: evidence.writing })
    }

    /// That of the first file which the input loads and which shows its Scheme.
    fn loaded_world(&self, input: &Forms, home: FileId) -> Option<Arc<World>> {
        let paths = Some(header(input).includes).filter(|paths| !paths.is_empty())?;
        self.forget_changed();
        let snapshot = self.host.as_ref()?.borrow().snapshot();
        let project = Project(&snapshot.db);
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

    pub(super) fn declare(&mut self, library: UnitId) {
        let libraries = header(&self.get(library.file).code.forms).libraries.into_iter();
        self.declared.extend(libraries.filter(|it| it.1 == library.library).map(|(name, _)| (name, library.file)));
    }

    /// Asks the project about the file, or about where the input is.
    pub(super) fn ask<T>(&self, file: FileId, question: impl FnOnce(&Project, FileId) -> T) -> Option<T> {
        let (home, snapshot) = (self.get(file).home?, self.host.as_ref()?.borrow().snapshot());
        Some(question(&Project(&snapshot.db), home))
    }

    fn read(&self, home: FileId) -> Option<FileId> {
        if let Some(&known) = self.current.borrow().get(&home) {
            return Some(known);
        }
        let snapshot = self.host.as_ref()?.borrow().snapshot();
        let (project, path) = (Project(&snapshot.db), Some(snapshot.path(home).to_owned()));
        let source = Source { path, text: Arc::clone(snapshot.source(home).ok()?), line: 0, column: 0 };
        let code = Code::read(snapshot.parse(home), Some(Arc::new(source)));
        let (world, writing) = (project.world(home), project.writing(home));
        let file = self.push(File { code, home: Some(home), is_input: false, world, writing });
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
        let declared = || self.declared.get(name).copied().and_then(defined_in);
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
        self.get(file).code.text.as_ref().map(|(source, _)| Arc::clone(&source.text))
    }

    /// Looks at the disk again.
    pub(super) fn forget_changed(&self) {
        let Some(mut host) = self.host.as_ref().map(RefCell::borrow_mut) else { return };
        for file in self.all.borrow().iter().filter(|file| !file.is_input) {
            file.code.text.iter().flat_map(|(source, _)| &source.path).for_each(|path| host.file_changed(path));
        }
        host.names_changed();
        let snapshot = host.snapshot();
        self.current.borrow_mut().retain(|&home, &mut file| snapshot.source(home).ok() == self.text(file).as_ref());
    }
}
